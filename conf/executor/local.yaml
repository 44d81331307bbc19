_target_: moealab.runner.execution.executors.Local
