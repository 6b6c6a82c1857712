"""Saves one array in every way that NumPy can, into the folder given as the argument."""
import sys

import numpy
from numpy.lib import format

# Value i in C order is i % 7, or for bools whether that is above 0.
values = (numpy.arange(2 * 3 * 4 * 5) % 7).reshape(2, 3, 4, 5)
for code in "? i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8 g".split():
    for ends, mark in ("little", "<"), ("big", ">"):
        for order in "CF":
            for version in 1, 2, 3:
                array = numpy.array(values, dtype=mark + code, order=order)
                with open(f"{sys.argv[1]}/{array.dtype.name}-{ends}-{order}-{version}.npy", "wb") as file:
                    format.write_array(file, array, (version, 0))
