"""The encounter category, the air risk classes, and the tactical mitigation requirement."""

from ora_kg.graph.answers import Value
from ora_kg.methods.sora.operation_fields import BY_TERM
from ora_kg.methods.sora.working import Working

_SURELY_URBAN = 5_000
"""People per square kilometre. SORA gives no figure, so this one only raises a warning."""


_ASSUMED_FALSE = {
    "isAtAirport": "an airport's or heliport's environment",
    "isInVeil": "a Mode-S or Mode-C veil or a transponder mandatory zone",
}
"""The airspace that an operation is taken to stay out of, unless its file says otherwise."""


def air_risk(working: Working) -> None:
    values, tables = working.values, working.tables
    encounter = tables["encounter"]
    working.decide("Encounter category", "encounterCategory", encounter.at(values), "AEC {}")
    initial = encounter.at(values, column="initial ARC")
    working.decide("Initial ARC", "initialArc", initial, "ARC-{}")
    by_density = tables["air-reduction"].at(values)
    sight = tables.get("line-of-sight")
    by_sight = sight and sight.cell(values)
    residual = by_sight if by_sight and str(by_sight.value) < str(by_density.value) else by_density
    working.decide("Residual ARC", "residualArc", residual, "ARC-{}")
    if by_sight and by_density.value == "c" and initial.value == "d":
        working.notes.append(
            "VLOS and the demonstrated density each lower the initial ARC. They are not added up."
        )
    tactical = (sight and sight.cell(values, column="TMPR")) or tables["tactical"].at(values)
    working.decide("TMPR", "tmpr", tactical)
    if values["tmpr"] == "vlos":
        working.notes.append("Under VLOS, a documented de-confliction scheme replaces the TMPR.")
    elif values["tmpr"] != "none":
        ratio = tables["tactical"].at(values, column="risk ratio")
        working.decide("Risk ratio", "riskRatio", ratio, "at most {}")
    _warn_of_assumptions(working)
    _warn_of_doubtful_inputs(working)


def _higher_arc(working: Working, **changes: Value) -> str | None:
    """The initial ARC that these changed inputs would give, or None if it is no higher."""
    arc = str(working.tables["encounter"].at(working.values | changes, column="initial ARC").value)
    return arc if arc > str(working.values["initialArc"]) else None


def _warn_of_assumptions(working: Working) -> None:
    raising = {
        term: arc
        for term in _ASSUMED_FALSE
        if term not in working.values and (arc := _higher_arc(working, **{term: True}))
    }
    if raising:
        places = ", or ".join(_ASSUMED_FALSE[term] for term in raising)
        outcomes = " and ".join(
            f"{BY_TERM[term].key} would give ARC-{arc}" for term, arc in raising.items()
        )
        working.doubt(
            "assumed-airspace",
            f"The operation does not say whether it enters {places}. The initial "
            f"ARC-{working.values['initialArc']} assumes that it does not. If true, {outcomes}. "
            f"Set {'both' if len(raising) > 1 else 'it'} to true or false.",
        )


def _warn_of_doubtful_inputs(working: Working) -> None:
    values = working.values
    is_dense = float(values.get("populationDensity") or 0) >= _SURELY_URBAN
    is_peopled = is_dense or values.get("areaType") == "populated"
    if is_peopled and (arc := _higher_arc(working, isUrban=True)):
        working.doubt(
            "doubtful-operation",
            f"air.urban is false, but [ground] describes a populated area. Urban airspace would "
            f"give the initial ARC-{arc}. Check both.",
            "isUrban",
        )
    if values.get("isAtAirport") and (arc := _higher_arc(working, isAtAirport=False)):
        working.doubt(
            "doubtful-operation",
            "SORA asks about the airport first. If any of the operation lies outside its "
            f"environment, set air.airport = false, which gives the initial ARC-{arc}.",
            "isAtAirport",
        )
    aerodromes = working.tables.get("aerodromes")
    cell = aerodromes.cell(values) if aerodromes else None
    if cell and (arc := _higher_arc(working, isAtAirport=True)):
        working.doubt(
            "doubtful-operation",
            f"air.airport is not true, but {cell.labels[0]} generally counts as an aerodrome's "
            f"environment ({cell.table.citation}). That would give the initial ARC-{arc}. Set "
            "air.airport = true, or ask the authority.",
            "isInVeil",
        )
    usual = working.tables["encounter"].at(values, column="density").value
    if int(values.get("demonstratedDensity") or 0) > int(usual):
        working.doubt(
            "doubtful-operation",
            f"air.demonstrated_density is above the rating of {usual} that AEC "
            f"{values['encounterCategory']} assumes, so the ARC may be too low. Ask the authority.",
            "demonstratedDensity",
        )
