"""The two ways in which the product says no. Their texts are Russian and shown to users."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used: the cause, and the place where it stands."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.place = place

    def at(self, place: str) -> "InputError":
        """The same error, seen from an enclosing place."""
        return InputError(self.cause, ", ".join(filter(None, (place, self.place))))

    @property
    def problems(self) -> tuple["InputError", ...]:
        return (self,)


class InputErrors(InputError):
    """Every problem of one input, so that a person can mend them in one pass."""

    def __init__(self, errors: Iterable[InputError]) -> None:
        self._problems = tuple(problem for error in errors for problem in error.problems)
        super().__init__("\n".join(map(str, self._problems)))

    def at(self, place: str) -> "InputErrors":
        return InputErrors(problem.at(place) for problem in self._problems)

    @property
    def problems(self) -> tuple[InputError, ...]:
        return self._problems


class Refusal(Exception):
    """A service declines an action that the rules do not allow, and says why."""

    def __init__(self, message: str, code: str = "refused") -> None:
        super().__init__(message)
        self.message = message
        self.code = code
