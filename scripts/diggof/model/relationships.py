"""The relationships K among a trait's people, and the matrices that undo the covariance which they cause."""

from abc import ABC, abstractmethod
from typing import TypeAlias

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from diggof.arrays import Floats, Ints
from diggof.model.interface import Block
from diggof.structure.grm_file import Grm

Whitener: TypeAlias = Floats | csr_array
_ROWS_AT_ONCE = 16  # BLAS rounds the rows at a block's ragged edge in another way


class Relationships(ABC):
    any_related = True  # else K = I, and a random effect is only more noise

    @abstractmethod
    def times(self, vectors: Floats) -> Floats:
        """K @ vectors."""

    @abstractmethod
    def whitener(self, ratio: float, root_weights: Floats) -> tuple[Whitener, float]:
        """A, such that A'A is the inverse of H = 1 / weights + ratio K; and the trace of ratio K over H.

        A is the inverse Cholesky factor of M = I + ratio W^½ K W^½, times W^½, so a weight may be 0.
        """


class Dense(Relationships):
    def __init__(self, matrix: Floats) -> None:
        self._matrix = np.asfortranarray(matrix)  # only its lower triangle is read

    def times(self, vectors: Floats) -> Floats:
        return blas.dsymm(1.0, self._matrix, vectors, lower=True)

    def whitener(self, ratio: float, root_weights: Floats) -> tuple[Whitener, float]:
        matrix = self._matrix * (ratio * root_weights)
        matrix *= root_weights[:, None]
        matrix[np.diag_indices_from(matrix)] += 1
        matrix, failed = lapack.dpotrf(matrix, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("the relationship matrix is not positive semidefinite")
        matrix = lapack.dtrtri(matrix, lower=True, overwrite_c=True)[0]
        trace = len(matrix) - float(matrix.ravel("F") @ matrix.ravel("F"))
        matrix *= root_weights
        return matrix, trace


class Families(Relationships):
    """Block-diagonal, with ones on the diagonal. Families of one size are held as one stack."""

    def __init__(self, n_people: int, pairs: Ints, values: Floats) -> None:
        self._n_people, self.any_related = n_people, bool(values.any())
        _, family = connected_components(coo_array((np.ones(len(pairs)), pairs.T), (n_people,) * 2), directed=False)
        sizes = np.bincount(family)[family]
        order, place = np.lexsort((family, sizes)), np.empty(n_people, dtype=np.int64)
        self._stacks: list[tuple[Ints, Floats]] = []
        for size in np.unique(sizes).tolist():
            members = order[sizes[order] == size]
            place[members] = np.arange(len(members))
            own = sizes[pairs[:, 0]] == size
            (number, first), second = np.divmod(place[pairs[own, 0]], size), place[pairs[own, 1]] % size
            stack = np.tile(np.eye(size), (len(members) // size, 1, 1))
            stack[number, first, second] = stack[number, second, first] = values[own]
            self._stacks.append((members.reshape(-1, size), _semidefinite(stack)))
        self.matrix = self._assembled([stack for _, stack in self._stacks])

    def times(self, vectors: Floats) -> Floats:
        return self.matrix @ vectors

    def whitener(self, ratio: float, root_weights: Floats) -> tuple[Whitener, float]:
        blocks, trace = [], float(self._n_people)
        for members, stack in self._stacks:
            roots = root_weights[members][:, None, :]
            matrix = ratio * roots * stack * roots.transpose(0, 2, 1) + np.eye(members.shape[1])
            inverse = matrix**-0.5 if members.shape[1] == 1 else np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
            trace -= float(np.square(inverse).sum())
            blocks.append(inverse * roots)
        return self._assembled(blocks), trace

    def _assembled(self, blocks: list[Floats]) -> csr_array:
        rows = np.concatenate([members.repeat(members.shape[1]) for members, _ in self._stacks])
        columns = np.concatenate([np.tile(members, members.shape[1]).ravel() for members, _ in self._stacks])
        matrix = csr_array((np.concatenate(blocks, axis=None), (rows, columns)), (self._n_people,) * 2)
        matrix.eliminate_zeros()
        return matrix


def relationships(grm: Grm, left_out: str | None, people: Ints, family_share: float = 0) -> Relationships:
    """Among `people`, who are positions in the genotype files, ascending.

    A dense matrix is averaged with the sparse one of its pairs of relatives, which gets `family_share`.
    """
    both = np.isin(grm.pairs, people).all(axis=1)
    families = Families(len(people), people.searchsorted(grm.pairs[both]), grm.relationships[grm.row(left_out), both])
    if not grm.dense:
        return families
    places, values = grm.people.searchsorted(people), grm.triangle(left_out)
    matrix = np.zeros((len(people), len(people)), order="F")
    starts = places * (places + 1) // 2
    for column, place in enumerate(places):
        matrix[column:, column] = values[starts[column:] + place]
    if family_share:
        entries = families.matrix.tocoo()
        matrix *= 1 - family_share
        matrix[entries.coords] += family_share * entries.data
    return Dense(matrix)


def whiten(block: Block, transposed: Whitener) -> Block:
    """block @ A', given A'. Each row's rounding is the same in any block."""
    if isinstance(block, csr_array) or isinstance(transposed, csr_array):
        white = block @ transposed
        return white if isinstance(white, csr_array) else np.ascontiguousarray(white)
    padded = np.zeros((-(-len(block) // _ROWS_AT_ONCE) * _ROWS_AT_ONCE, block.shape[1]))
    padded[: len(block)] = block
    return blas.dtrmm(1.0, transposed.T, padded.T, lower=True, overwrite_b=True).T[: len(block)]


def _semidefinite(stack: Floats) -> Floats:
    """Estimated kinships, with the distant ones at 0, can have negative eigenvalues. Those become 0."""
    # A matrix whose rows each add up to at most 2 has none.
    doubtful = np.flatnonzero(stack.sum(axis=2).max(axis=1) > 2)
    doubtful = doubtful[np.linalg.eigvalsh(stack[doubtful])[:, 0] < 0]
    values, vectors = np.linalg.eigh(stack[doubtful])
    stack[doubtful] = vectors * values.clip(0)[:, None, :] @ vectors.transpose(0, 2, 1)
    return stack
