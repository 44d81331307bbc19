"""The report's sections: one module, with a function `section`, for each name in `settings.SECTIONS`."""
