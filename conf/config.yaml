# The root of every run. The keys that it leaves out have their defaults, with a help line each, in
# runner/options.py; `moealab list keys` prints them.
defaults:
  - executor: local
  - _self_
  - study: null

algorithms: []
problems: []
