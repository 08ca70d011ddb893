"""What stands in the place of a result."""

from tailgap.app.mentions import linked
from tailgap.base.markup import Html, tag


def problem(message: str) -> Html:
    return linked(tag("p", message, class_="problem", role="alert"))


def waiting(message: str) -> Html:
    return linked(tag("p", message, class_="waiting"))


def stopped(message: str) -> Html:
    again = tag("button", "Run it again", type="button", class_="link", data_event="again")
    return tag("p", message, " ", again, class_="waiting")
