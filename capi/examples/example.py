"""The Ising free energy through ctypes: python3 example.py PATH/liblattice_lde_c.so"""

import ctypes
import sys

lde = ctypes.CDLL(sys.argv[1])
lde.lde_message.restype = ctypes.c_char_p


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(lde.lde_message().decode())


def doubles(*values: float) -> tuple[object, ctypes.c_size_t]:
    return (ctypes.c_double * len(values))(*values), ctypes.c_size_t(len(values))


ising, f = ctypes.c_void_p(), ctypes.c_double()
check(lde.lde_new(b"ising", b"hypercubic", 3, 7, ctypes.byref(ising)))
check(lde.lde_evaluate(ising, 0, *doubles(0.23, 0.01), *doubles(0.4), ctypes.byref(f)))
print(f"f = {f.value:.12f}")
lde.lde_free(ising)
