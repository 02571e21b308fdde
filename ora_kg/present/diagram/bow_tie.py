"""The picture of everything before and after one event."""

from collections import Counter
from collections.abc import Callable, Iterator

from ora_kg.graph.terms import digest
from ora_kg.names import slug
from ora_kg.present.diagram.cards import Cards
from ora_kg.present.diagram.picture import Card, Guard, Lane, Picture
from ora_kg.present.facts import Facts


def file_name(name: str, node: str) -> str:
    return f"{slug(name) or 'diagram'}-{digest(node)[:8]}"


def walk(
    facts: Facts, starts: list[str], towards: str, allowed: Callable[[str], bool]
) -> Iterator[tuple[str, str, str, bool]]:
    """Each allowed link on the way 'from' (upstream) or 'to' (downstream), once, depth first.

    Gives the link, its near and far events, and whether it closes a loop.
    """
    onward = facts.links_to if towards == "from" else facts.links_from
    seen: set[str] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        route = {start: iter(onward(start))}
        while route:
            near = next(reversed(route))
            link = next(route[near], None)
            if link is None:
                del route[near]
            elif allowed(link):
                far = facts.text(link, towards)
                yield link, near, far, far in route
                if far not in seen:
                    seen.add(far)
                    route[far] = iter(onward(far))


class BowTie:
    def __init__(self, cards: Cards, instance: str) -> None:
        self._cards = cards
        self._facts = cards.facts
        self._instance = instance

    def picture(self) -> Picture:
        facts, cards, instance = self._facts, self._cards, self._instance
        activity = facts.text(instance, "activity")
        centre = cards.event(instance, "top")
        if (
            cards.is_rated(instance)
            and facts.links_to(instance)
            and facts.value(instance, "leadsToTopEvent")
        ):
            centre.details.append(
                cards.likelihoods(instance, "eventLikelihood", "eventLikelihoodWithControls")
            )
        picture = Picture(
            file_name(centre.text, instance),
            f"{facts.text(activity, 'label')}: {centre.text}",
            cards.activity(activity),
            centre,
        )
        before, picture.left = self._side(centre, "from")
        after, picture.right = self._side(centre, "to")
        self._add_logged(picture, centre)
        if not facts.value(activity, "hasLoop"):
            picture.below = self._bypasses(before, after)
        for lanes, missing in (
            (picture.left, "No cause stated"),
            (picture.right, "No effect stated"),
        ):
            if not lanes:
                lanes.append(Lane(centre, Card("note", missing), []))
        return picture

    def _side(self, centre: Card, towards: str) -> tuple[dict[str, Card], list[Lane]]:
        facts, cards = self._facts, self._cards
        scenarios = {
            facts.text(scenario, "effect"): scenario
            for scenario in facts.having("topEvent", self._instance)
            if facts.is_a(scenario, "Outcome") and facts.is_a(scenario, "Scenario")
        }
        events, lanes = {self._instance: centre}, []
        links = list(walk(facts, [self._instance], towards, bool))
        arrivals = Counter(far for _, _, far, _ in links)
        for link, near, far, closes_loop in links:
            card = events.get(far)
            if closes_loop:
                card = cards.event(far, "note")
                card.details = ["Again: a loop"]
            elif card is None:
                card = events[far] = self._event(far, towards, scenarios.get(far))
            if cards.is_rated(far) and (ratings := self._ratings(link, near, towards)):
                which = f" ({'to' if towards == 'from' else 'from'} {facts.text(near, 'name')})"
                card.details.append(ratings + which * (arrivals[far] > 1))
            lanes += link_lanes(cards, link, events[near], card, reverse=towards == "from")
        del events[self._instance]
        return events, lanes

    def _event(self, instance: str, towards: str, scenario: str | None) -> Card:
        facts, cards = self._facts, self._cards
        if towards == "from":
            return cards.event(instance, "event" if facts.links_to(instance) else "cause")
        card = cards.event(
            instance, "effect" if scenario or not facts.links_from(instance) else "event"
        )
        if scenario and cards.is_rated(instance):
            cards.add_risks(card, scenario)
        elif severity := facts.text(instance, "severity"):
            card.details.append(f"Severity {severity}")
        return card

    def _ratings(self, link: str, near: str, towards: str) -> str | None:
        """What the link does to the likelihood, where it is part of a score."""
        facts = self._facts
        if towards == "from" and facts.value(near, "leadsToTopEvent"):
            return self._cards.likelihoods(
                link, "incomingLikelihood", "causeLikelihoodWithControls"
            )
        is_stated = any(facts.values(link, term) for term in ("likelihood", "effectLikelihood"))
        only_inherits = facts.value(link, "inheritsLikelihood") and not is_stated
        if towards == "to" and facts.value(near, "followsTopEvent") and not only_inherits:
            terms = ("onwardLikelihood", "effectLikelihoodWithControls")
            return self._cards.likelihoods(link, *terms).replace(
                "Likelihood", "Likelihood to follow"
            )
        return None

    def _add_logged(self, picture: Picture, centre: Card) -> None:
        """Each row of a log keeps a line of its own."""
        facts, cards = self._facts, self._cards
        causes: dict[str, Card] = {}
        for scenario in logged_scenarios(facts, "topEvent", self._instance):
            picture.right += logged_lanes(cards, scenario, centre)
            for cause in facts.nodes(scenario, "cause"):
                if cause not in causes:
                    causes[cause] = cards.event(cause, "cause")
                    picture.left.append(Lane(centre, causes[cause], []))
        if not facts.is_a(self._instance, "TopEvent"):
            for scenario in logged_scenarios(facts, "effect", self._instance):
                hazard = cards.event(facts.text(scenario, "topEvent"), "cause")
                cards.add_risks(hazard, scenario)
                picture.left += link_lanes(cards, scenario, centre, hazard, reverse=True)
            for scenario in logged_scenarios(facts, "cause", self._instance):
                hazard = cards.event(facts.text(scenario, "topEvent"), "event")
                picture.right += [Lane(centre, hazard, []), *logged_lanes(cards, scenario, hazard)]

    def _bypasses(self, before: dict[str, Card], after: dict[str, Card]) -> list[Lane]:
        """The pathways from an event before the centre straight to one after it."""
        facts, cards = self._facts, self._cards
        lanes = []
        for link in (link for event in before for link in facts.links_from(event)):
            if facts.text(link, "to") in after:
                start, end = (
                    cards.event(facts.text(link, "from"), "cause"),
                    cards.event(facts.text(link, "to"), "effect"),
                )
                start.details.append("Does not pass the centre")
                lanes += link_lanes(cards, link, end, start, reverse=True)
        return lanes


def logged_scenarios(facts: Facts, term: str, instance: str) -> list[str]:
    return [node for node in facts.having(term, instance) if facts.is_a(node, "LoggedScenario")]


def link_lanes(cards: Cards, link: str, inner: Card, outer: Card, reverse: bool) -> list[Lane]:
    """A lane for each pathway. Findings about the link or a pathway go on the outer card."""
    lanes = []
    for pathway in cards.facts.nodes(link, "pathway") or [""]:
        guards: list[Guard] = cards.guards(pathway)
        cards.mark(outer, link, pathway)
        lanes.append(
            Lane(inner, outer, guards[::-1] if reverse else guards, bool(cards.findings(pathway)))
        )
    return lanes


def logged_lanes(cards: Cards, scenario: str, hazard: Card) -> list[Lane]:
    return link_lanes(cards, scenario, hazard, logged_effect(cards, scenario), reverse=False)


def logged_effect(cards: Cards, scenario: str) -> Card:
    facts = cards.facts
    effect = facts.text(scenario, "effect")
    card = cards.event(effect, "effect") if effect else Card("note", "No effect stated")
    if reference := facts.text(scenario, "id"):
        card.details.append(f"ID {reference}")
    cards.add_risks(card, scenario)
    return card
