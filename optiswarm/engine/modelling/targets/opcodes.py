"""The instructions that the machine knows."""

from enum import IntEnum

Op = IntEnum(
    "Op",
    # On lanes; then reductions; then one number at a time.
    "ADD SUBTRACT MULTIPLY DIVIDE ADD_SIZES FORGIVE MIN MAX COPY NEGATE ABS SQRT EXP LOG SIN COS FLOOR CEIL ROUND SIGN "
    "LESS AT_MOST EQUAL AND OR NOT IF "
    "SUM PRODUCT LEAST GREATEST "
    "POWER MOD ATAN2 HYPOT TAN ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH LOG10 LOG2 LOG1P EXPM1 CBRT ERF LOOKUP",
)

# Added to an operation, where the data may make its first or its second operand infinite, or its divisor 0.
FIRST_MAY_BE_EXTREME, SECOND_MAY_BE_EXTREME = 256, 512
