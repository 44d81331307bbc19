_target_: moealab.runner.executors.Local
