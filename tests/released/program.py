"""A user's program, written for version 0.1.0. It prints each answer as [value, relative error allowed]."""

import json

import numpy as np

import diggof
from diggof.api import Result, null_tail, set_test, set_tests
from diggof.design import Region, critical_value, power, rejection_boundary, rejection_region, signal_to_noise
from diggof.errors import InputError

corr = 0.5 ** np.abs(np.subtract.outer(range(6), range(6)))
z = [3.9, 3.1, 1.2, -0.3, 0.8, 0.1]
answers = {}


def keep(name, result):
    assert isinstance(result, Result)
    assert abs(10**result.log10_pvalue / result.pvalue - 1) < 1e-6
    answers[name] = [result.pvalue, 5 * result.rel_se or 1e-3]


keep("default", diggof.set_test(z, corr))
keep("settings", set_test(z, corr, "hc", method="ecc", k0=1, k1=3, sided=1, precision=0.05, seed=[1, 2]))
keep("innovated", set_test(z, corr, "bj", transform="innovated", threshold=1e-6))
keep("own", set_test(z, corr, lambda x, y: np.log(x / y), method="ecc"))
keep("tail", null_tail(-0.01, np.eye(5), "minp", method="exact"))
grid = {"name": "mine", "test": "diggof", "s": [2, 1], "k0": [1], "k1": [0.5, 1.0]}
for name, result in set_tests(z, corr, ["hc", "gbj", "skat", 0.5, grid]).items():
    keep(name, result)
answers["statistic"] = [set_test(z, corr, "hc", method="independent").statistic, 1e-9]
answers["critical"] = [critical_value(np.eye(20), "hc", 0.05), 1e-3]
answers["boundary"] = [rejection_boundary(np.eye(4), "simes", 0.04)[2], 1e-3]
region = rejection_region(corr, "minp", 0.01, method="ecc")
assert isinstance(region, Region)
answers["rejected"] = [int(region.rejects(np.array([z, np.zeros(6)])).sum()), 0]
answers["power"] = [power(4 * corr[2], corr, "hc", 0.01, draws=4000), 0.05]
answers["snr"] = [signal_to_noise([0, 0, 3, 0, 0, 0], corr, "innovated", bandwidth=None)[2], 1e-9]
assert issubclass(InputError, ValueError)
print(json.dumps(answers))
