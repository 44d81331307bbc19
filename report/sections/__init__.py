"""The report's sections. Each module here has a function `section`, and its name can stand in `report.sections`."""

import pkgutil

NAMES = sorted(module.name for module in pkgutil.iter_modules(__path__))
