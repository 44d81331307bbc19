_target_: moealab.runner.executors.Inline
