"""The ground floor: errors, notices, units, options, files and kernels, which every other folder may use."""
