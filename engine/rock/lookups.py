"""Typical values, for a first estimate where there are no tests."""

#: Hoek (2007), table 3 of the chapter on rock mass properties. For foliated rock they hold across the foliation.
MI_BY_ROCK: dict[str, dict[str, float]] = {
    "Sedimentary": {
        "Anhydrite": 12, "Breccia": 19, "Chalk": 7, "Claystone": 4, "Conglomerate": 21, "Dolomite": 9,
        "Greywacke": 18, "Gypsum": 8, "Limestone, crystalline": 12, "Limestone, micritic": 9,
        "Limestone, sparitic": 10, "Marl": 7, "Sandstone": 17, "Shale": 6, "Siltstone": 7,
    },
    "Metamorphic": {
        "Amphibolite": 26, "Gneiss": 28, "Hornfels": 19, "Marble": 9, "Metasandstone": 19, "Migmatite": 29,
        "Phyllite": 7, "Quartzite": 20, "Schist": 12, "Slate": 7,
    },
    "Igneous": {
        "Agglomerate": 19, "Andesite": 25, "Basalt": 25, "Dacite": 25, "Diabase": 15, "Diorite": 25, "Dolerite": 16,
        "Gabbro": 27, "Granite": 32, "Norite": 20, "Obsidian": 19, "Peridotite": 25, "Porphyry": 20, "Rhyolite": 25,
        "Tuff": 13,
    },
}  # fmt: skip

#: The rows and columns of the GSI chart, by the words that a mapper writes.
STRUCTURES = {
    "blocky": "Blocky: three sets, well interlocked",
    "very_blocky": "Very blocky: four or more sets",
    "seamy": "Blocky and seamy: folded or faulted",
    "crushed": "Crushed: poorly interlocked",
}
SURFACES = {
    "very_good": "Very good: very rough, fresh",
    "good": "Good: rough, slightly weathered",
    "fair": "Fair: smooth, moderately weathered",
    "poor": "Poor: slickensided, hard fillings",
    "very_poor": "Very poor: slickensided, clay fillings",
}
#: Hoek, Kaiser and Bawden (1995), as given by Sjoberg (1997).
GSI_CHART = ((85, 75, 62, 48, 34), (75, 65, 48, 38, 25), (60, 50, 40, 30, 20), (50, 40, 30, 20, 10))
#: mb / mi and a of Hoek, Wood and Shah (1992), as given by Sjoberg. Three "fair" cells are illegible there.
MODIFIED_1992 = (
    ((0.7, 0.3), (0.5, 0.35), (0.3, 0.4), (0.1, 0.45), None),
    ((0.3, 0.4), (0.2, 0.45), None, (0.04, 0.5), None),
    (None, (0.08, 0.5), None, (0.01, 0.55), (0.004, 0.6)),
    (None, (0.03, 0.5), None, (0.003, 0.6), (0.001, 0.65)),
)

#: For slopes (Hoek, Carranza-Torres and Corkum 2002).
DISTURBANCE: dict[str, float] = {
    "Undisturbed": 0.0,
    "Controlled blasting, or ripping and dozing": 0.7,
    "Production blasting": 1.0,
}

#: Table 2 of the same chapter: the field test of each grade, and its range of UCS in MPa.
GRADES: dict[str, tuple[str, float, float]] = {
    "R0": ("a thumbnail dents it", 0.25, 1),
    "R1": ("crumbles under the pick", 1, 5),
    "R2": ("a knife peels it, with effort", 5, 25),
    "R3": ("one hammer blow breaks it", 25, 50),
    "R4": ("takes more than one blow", 50, 100),
    "R5": ("takes many blows", 100, 250),
    "R6": ("a hammer only chips it", 250, 600),
}

#: Table 8 of the same chapter: the range of intact modulus over UCS.
MODULUS_RATIOS: dict[str, tuple[float, float]] = {
    "Agglomerate": (400, 600), "Amphibolite": (400, 500), "Andesite": (300, 500), "Anhydrite": (350, 350),
    "Basalt": (250, 450), "Breccia": (230, 350), "Chalk": (1000, 1000), "Claystone": (200, 300),
    "Conglomerate": (300, 400), "Dacite": (350, 450), "Diabase": (300, 350), "Diorite": (300, 350),
    "Dolerite": (300, 400), "Dolomite": (350, 500), "Gabbro": (400, 500), "Gneiss": (300, 750), "Granite": (300, 550),
    "Granodiorite": (400, 450), "Greywacke": (350, 350), "Gypsum": (350, 350), "Hornfels": (400, 700),
    "Limestone, crystalline": (400, 600), "Limestone, micritic": (800, 1000), "Limestone, sparitic": (600, 800),
    "Marble": (700, 1000), "Marl": (150, 200), "Metasandstone": (200, 300), "Migmatite": (350, 400),
    "Norite": (350, 400), "Peridotite": (250, 300), "Phyllite": (300, 800), "Porphyry": (400, 400),
    "Quartzite": (300, 450), "Rhyolite": (300, 500), "Sandstone": (200, 350), "Schist": (250, 1100),
    "Shale": (150, 250), "Siltstone": (350, 400), "Slate": (400, 600), "Tuff": (200, 400),
}  # fmt: skip

#: Barton (1974), as Hoek (2007) tables it: cohesion in kPa and friction angle, at the low end of each range.
FILLINGS: dict[str, tuple[float, float]] = {
    "Basalt: clayey breccia": (240, 42),
    "Bentonite: seam in chalk": (15, 7.5),
    "Bentonite: thin layers": (90, 12),
    "Bentonitic shale, residual": (30, 8.5),
    "Clay: over-consolidated, sheared": (0, 12),
    "Clay: over-consolidated, residual": (0, 10.5),
    "Clay shale: bedding, residual": (0, 19),
    "Coal measures: clay mylonite": (12, 16),
    "Coal measures: clay mylonite, residual": (0, 11),
    "Diorite or porphyry: clay gouge": (0, 26.5),
    "Dolomite: shale bed, residual": (20, 17),
    "Granite: clay-filled fault": (0, 24),
    "Granite: sandy loam in a fault": (50, 40),
    "Granite: shear zone": (240, 42),
    "Greywacke: clay on bedding, residual": (0, 21),
    "Lignite: contact with clay": (14, 15),
    "Limestone: clay under 1 mm": (50, 17),
    "Limestone: 6 mm of clay, residual": (0, 13),
    "Limestone: 10 to 20 mm of clay": (100, 13),
    "Limestone: marly joints": (0, 25),
    "Schist: thick clay filling": (30, 32),
    "Slate: laminated and altered": (50, 33),
}


def chart_gsi(structure: str, surface: str) -> float:
    """The GSI in a cell of the chart, by a key of ``STRUCTURES`` and one of ``SURFACES``."""
    return GSI_CHART[list(STRUCTURES).index(structure)][list(SURFACES).index(surface)]


def choices() -> dict[str, list[tuple[str, str, dict[str, float]]]]:
    """For a column of the materials table: a heading, a description and the values that it sets, in kPa.

    A range gives its low end.
    """
    return {
        "mi": [(group, rock, {"mi": mi}) for group, rocks in MI_BY_ROCK.items() for rock, mi in rocks.items()],
        "gsi": [
            (STRUCTURES[structure], SURFACES[surface], {"gsi": chart_gsi(structure, surface)})
            for structure in STRUCTURES
            for surface in SURFACES
        ],
        "disturbance": [("", text, {"disturbance": value}) for text, value in DISTURBANCE.items()],
        "ucs": [
            ("", f"{grade}, {text} ({low:g} to {high:g} MPa)", {"ucs": 1e3 * low})
            for grade, (text, low, high) in GRADES.items()
        ],
        "modulus_ratio": [
            ("", f"{rock} ({low:g} to {high:g})", {"modulus_ratio": low})
            for rock, (low, high) in MODULUS_RATIOS.items()
        ],
        "joint_friction_angle": [
            ("", text, {"joint_friction_angle": angle, "joint_cohesion": cohesion})
            for text, (cohesion, angle) in FILLINGS.items()
        ],
    }
