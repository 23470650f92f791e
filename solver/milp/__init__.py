"""Linear and mixed-integer programs on HiGHS: dispatch, recombination and lower bounds."""
