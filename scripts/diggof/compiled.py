"""numba's `intrinsic`, with a type that fits how its functions are called: without their first argument."""

from collections.abc import Callable
from typing import Any

from numba import extending

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
