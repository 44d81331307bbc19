"""The contract that an algorithm must keep, as `moealab check` tests it."""
