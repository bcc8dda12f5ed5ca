"""Results that are kept on the object that worked them out, and so live no longer than it does."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])
RESULTS_KEPT = 6


def kept(method: Method, most: int = RESULTS_KEPT) -> Method:
    """Like `cached_property` for a method with arguments. Only the last few results are kept, since paths are large."""
    name = f"_kept_{method.__name__}"

    @functools.wraps(method)
    def recall(self: Any, *arguments: Any) -> Any:
        results = self.__dict__.get(name, {})
        result = results[arguments] if arguments in results else method(self, *arguments)
        # A new dictionary each time, since visitors' threads may share the object.
        others = [item for item in self.__dict__.get(name, {}).items() if item[0] != arguments]
        self.__dict__[name] = dict(others[1 - most :]) | {arguments: result}
        return result

    return cast(Method, recall)


def keeping(most: int) -> Callable[[Method], Method]:
    """`kept`, for so many results."""
    return lambda method: kept(method, most)
