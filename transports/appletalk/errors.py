"""The steps from a closed port to an open connection, and what usually stops each."""

from enum import StrEnum

from inkproof.transports.link import LinkError


class Step(StrEnum):
    ADAPTER = "adapter"
    ADDRESS = "node address"
    ZONES = "zones"
    LOOK_UP = "look-up"
    ECHO = "echo"
    STATUS = "status"
    OPEN = "open"
    REGISTER = "name registration"


_USUAL_CAUSES = {
    Step.ADAPTER: "the link in the URI is wrong, or its device is not connected",
    Step.ADDRESS: "every address is taken, or the link sends our own frames back",
    Step.ZONES: "the router is off or is still starting",
    Step.LOOK_UP: "the printer is off, warming up, printing, or not switched to AppleTalk",
    Step.ECHO: "the cable is loose or unterminated, or the address is out of date",
    Step.STATUS: "the socket number is out of date, or the printer is warming up",
    Step.OPEN: "the printer was restarted, or is not of the kind that the URI says",
    Step.REGISTER: "another printer has the name",
}


class StepError(LinkError):
    """`step` failed with `problem`, of which `cause` is the usual one."""

    def __init__(self, step: Step, problem: str, cause: str = "") -> None:
        self.step, self.problem, self.cause = step, problem, cause or _USUAL_CAUSES[step]
        super().__init__(f"{step}: {problem}. Usual cause: {self.cause}")


class BusyError(StepError):
    """The printer answers, but has another client."""
