"""From a symbolic run of some code to the contracts that it meets."""
