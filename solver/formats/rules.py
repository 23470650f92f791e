"""Members of `rules` and `reserve_products`."""

import math
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Tag

from solver.formats.base import JsonObject, Name, Numbers, plain, written
from solver.model.reserve import Provider, ReserveProduct
from solver.model.rule import Rule, Term
from solver.model.series import Series

_TERM_KEYS = {key: key for key in ("of", "quantity", "weight", "lag")}
_RULE_KEYS = {key: key for key in ("price", "firm", "unit")}
_PROVIDER_KEYS = {"maximum": "max_mw", "price": "price"}
_PRODUCT_KEYS = {
    "direction": "direction",
    "need": "need_mw",
    "duration": "duration_h",
    "sell_maximum": "sell_max_mw",
    **{key: key for key in ("wind_share", "trip_share", "counts_standby", "exclusive")},
    "sell_price": "sell_price",
}

# A limit, or one for each step or window. `null` is no limit.
_Limits = Annotated[
    Annotated[float | None, Tag("value")] | Annotated[tuple[float | None, ...], Tag("list")],
    Discriminator(lambda value: "list" if isinstance(value, list | tuple) else "value"),
]


class _TermJson(JsonObject):
    of: Name
    quantity: str | None = None
    weight: Numbers | None = None
    lag: int | None = None


class RuleJson(JsonObject):
    terms: tuple[_TermJson, ...]
    minimum: _Limits = None
    maximum: _Limits = None
    windows: tuple[tuple[int, int], ...] | None = None
    price: Numbers | None = None
    firm: bool | None = None
    unit: str | None = None


class _ProviderJson(JsonObject):
    maximum: Numbers | None = None
    price: Numbers | None = None


class ProductJson(JsonObject):
    direction: Literal["up", "down"]
    providers: dict[str, _ProviderJson]
    need: Numbers | None = None
    wind_share: float | None = None
    trip_share: float | None = None
    duration: float | None = None
    counts_standby: bool | None = None
    exclusive: bool | None = None
    sell_price: Numbers | None = None
    sell_maximum: Numbers | None = None


def rule_from_json(name: str, raw: RuleJson) -> Rule:
    def limits(given: float | tuple[float | None, ...] | None, none: float) -> Series:
        if isinstance(given, tuple):
            return tuple(none if each is None else each for each in given)
        return none if given is None else given

    return Rule(
        name=name,
        terms=tuple(Term(**term.fields(_TERM_KEYS)) for term in raw.terms),
        minimum=limits(raw.minimum, -math.inf),
        maximum=limits(raw.maximum, math.inf),
        windows=raw.windows,
        **raw.fields(_RULE_KEYS),
    )


def rule_to_json(rule: Rule) -> dict[str, Any]:
    data: dict[str, Any] = {"terms": [written(term, _TERM_KEYS) for term in rule.terms]}
    for key, limit in (("minimum", rule.minimum), ("maximum", rule.maximum)):
        if isinstance(limit, tuple | list):
            data[key] = [each if math.isfinite(each) else None for each in limit]
        elif math.isfinite(limit):
            data[key] = limit
    if rule.windows is not None:
        data["windows"] = [plain(window) for window in rule.windows]
    return data | written(rule, _RULE_KEYS)


def product_from_json(name: str, raw: ProductJson) -> ReserveProduct:
    offers = raw.providers.items()
    providers = tuple(Provider(each, **offer.fields(_PROVIDER_KEYS)) for each, offer in offers)
    return ReserveProduct(name=name, providers=providers, **raw.fields(_PRODUCT_KEYS))


def product_to_json(product: ReserveProduct) -> dict[str, Any]:
    providers = {each.name: written(each, _PROVIDER_KEYS) for each in product.providers}
    return written(product, _PRODUCT_KEYS) | {"providers": providers}
