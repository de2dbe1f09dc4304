import numpy as np

from diggof.store.bits import transpose_bits


def test_a_square_of_bits_is_transposed_as_numpy_would():
    bits = np.random.default_rng(0).integers(0, 2, (64, 64), dtype=np.uint8)
    square = np.packbits(bits, axis=1, bitorder="little").view(np.uint64).ravel()
    transpose_bits(square)
    assert (np.unpackbits(square.view(np.uint8), bitorder="little").reshape(64, 64) == bits.T).all()
