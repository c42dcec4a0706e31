"""How much rounding the max-plus algorithms allow for, as shares of the terms of a sum."""

# One operation on floats errs by up to 1.1e-16 of its result, so this covers a few of them.
FEW_ROUNDINGS = 1e-15

# Weights that are equal on paper, such as 0.1 + 0.2 and 0.3, seldom are as floats, and they may
# come from a long calculation. So sums this close count as a tie. That is room for some 100,000
# roundings, and still only a microsecond in a day.
TIE = 1e-11
