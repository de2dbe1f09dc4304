import numpy as np

from diggof.sets.batches import assign_stretches


def test_stretches_keep_chromosomes_together_and_share_the_cost():
    chromosome = np.arange(600) % 6
    batches = assign_stretches(np.full(600, 20), chromosome, 3)
    np.testing.assert_array_equal(batches, chromosome // 2)
