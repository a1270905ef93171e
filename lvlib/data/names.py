"""The role (time, prey or predator) that a column's name speaks for."""

import re
import unicodedata

# English, German, French, Spanish, Portuguese, Italian, Dutch, Swedish, Polish and Russian,
# without accents. A plural in -s, -e, -n, -es or -en need not be listed. The first match wins,
# so "fox (prey)" is prey, and "lynx per year" is no time.
_VOCABULARY = (
    {
        "prey": "prey beute beutetier proie presa preda prede prooi prooidier byte bytesdjur "
        "ofiara ofiary жертва жертвы host",
        "predator": "predator predatory pred rauber raeuber raubtier predateur depredador predador "
        "predatori roofdier rovdjur drapieznik drapiezniki хищник хищники parasitoid",
    },
    {
        "prey": "hare hase schneeschuhhase schneehase lievre liebre lebre lepre lepri haas hazen "
        "harar zajac заяц заицы rabbit kaninchen lapin conejo coelho coniglio conigli konijn kanin "
        "krolik kroliki кролик кролики moose elk elch elan orignal orignaux alce alci eland alg "
        "deer sheep schaf mouton oveja vole lemming mouse mice maus souris paramecium paramecia "
        "pantoffeltierchen alga chlorella phytoplankton aphid blattlaus puceron eotetranychus "
        "greenfly greenflies blattlause pulgon afide afidi bladluis",
        "predator": "lynx luchs lince linci lodjur rys rysie рысь рыси fox fuchs renard zorro "
        "raposa volpe volpi vos vossen rav lis lisy лиса лисы wolf wolves loup lobo lupo lupi varg "
        "wilk wilki волк волки coyote owl eule weasel stoat didinium rotifer brachionus "
        "zooplankton ladybird ladybug marienkafer coccinelle typhlodromus shark hai requin "
        "mariquita coccinella lieveheersbeestje",
    },
    {
        "time": "time year yr date datetime timestamp day week month hour minute generation step "
        "zeit jahr datum tag woche monat stunde temps annee an jour semaine mois heure tiempo ano "
        "fecha dia semana mes hora tempo data anno anni giorno giorni mese tijd jaar dag maand tid "
        "ar czas rok dzien время год дата день"
    },
)
_WORDS = [{w: role for role, text in tier.items() for w in text.split()} for tier in _VOCABULARY]
_LETTERS = {"t": "time", "x": "prey", "y": "predator", "u": "prey", "v": "predator"}
_DERIVED = {"se", "sd", "sem", "std", "err", "error", "ci", "log", "ln", "ratio", "dead"}


def role_of(name: str) -> str:
    """The role that `name` speaks for, or "" for none."""
    words, main = words_of(name), _main_words(name)
    if _DERIVED.intersection(words):
        return ""
    for known in _WORDS:
        # "biomass (g/day)" is no time: only species are looked for among the units.
        forms = [
            word.removesuffix(plural)
            for word in (main or words if "time" in known else words)
            for plural in (("", "s", "e", "n", "es", "en") if len(word) > 2 else ("",))
        ]
        if roles := {known[form] for form in forms if form in known}:
            return roles.pop() if len(roles) == 1 else ""
    return _LETTERS.get(" ".join(main), "")


def is_prey_of(name: str, predator: str) -> bool:
    """Beside "predatory mites", other mites are the prey, unless they are a total or the like."""
    kind = re.search(r"predatory (\w+)", " ".join(words_of(predator)))
    derived = (_DERIVED | {"total", "all", "sum"}).intersection(words_of(name))
    return kind is not None and kind[1] in _main_words(name) and not derived


def _main_words(name: str) -> list[str]:
    """The words that come before a unit."""
    return words_of(re.split(r"[(\[/]", name)[0])


def words_of(name: str) -> list[str]:
    """The words of "nLièvres_2" are "n" and "lievres"."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).casefold())
