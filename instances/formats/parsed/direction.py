"""Whether a link of a file is one fibre, or a fibre each way."""

from collections import Counter

from ...errors import InputError, arrow, warn
from .network import ParsedNetwork


def apply_direction(parsed: ParsedNetwork, given: bool | None) -> bool:
    """Follow the user's option, or doubt the file. Returns whether the option changed it."""
    if not parsed.states_direction:
        settle_direction(parsed, given)
    if given is None:
        _doubt_the_direction(parsed)
        return False
    is_turned = given != parsed.directed
    parsed.directed = given
    return is_turned


def settle_direction(parsed: ParsedNetwork, given: bool | None) -> None:
    """For a list that does not say: a row is one fibre if the links are listed both ways."""
    uses = Counter(link for link in parsed.links if link[0] != link[1])
    paired = sum(link[::-1] in uses for link in uses)
    parsed.directed = paired > 0 and 5 * (len(uses) - paired) <= len(uses)
    if given is not None or not paired:
        return
    if not parsed.directed and 3 * paired > len(uses):
        raise InputError(
            f"{paired} of its {len(uses)} links are listed in both directions, so a row could "
            "be one fibre or a fibre each way; pass --directed or --undirected",
            parsed.file,
        )
    if not parsed.directed:
        warn(
            f"{paired} links are listed in both directions, and each row was read as a fibre "
            "each way; pass --undirected to confirm, or --directed if a row is one fibre",
            parsed.file,
        )
    elif uneven := [link for link, count in uses.items() if count > uses[link[::-1]]]:
        warn(
            f"each row was read as one fibre, as most have an opposite, but "
            f"{arrow(*uneven[0])} has none ({len(uneven)} in all); pass --directed to confirm",
            parsed.file,
        )
    else:
        parsed.notes.append("every link is listed in both directions")


def _doubt_the_direction(parsed: ParsedNetwork) -> None:
    links = {link for link in parsed.links if link[0] != link[1]}
    opposites = sum(link[::-1] in links for link in links)
    if links and not parsed.directed and opposites == len(links):
        warn(
            "every link is listed in both directions, and each was read as a fibre each way, "
            "as the file says; pass --directed if each is one fibre, or else --undirected",
            parsed.file,
        )
    elif len(links) > 2 and parsed.directed and not opposites and parsed.format != "maxrwa JSON":
        warn(
            "each link was read as one fibre, and none has an opposite; pass --undirected for "
            "a fibre each way, or --directed to confirm",
            parsed.file,
        )
