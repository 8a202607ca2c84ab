"""The columns of lab and sample sheets, in English, German, Spanish, Portuguese, French and Italian."""

from __future__ import annotations

from itertools import product

from .rock_names import ROCK_COLUMNS
from .table import Column


def phrases(*parts: str) -> str:
    """Every spelling made of one word from each part, where a dash is no word.

    >>> phrases("peak -", "load force")
    'peakload peakforce load force '
    """
    return "".join("".join(words).replace("-", "") + " " for words in product(*map(str.split, parts)))


UCS = Column(
    "sigmaci sigci sigmac sigc ucsstrength qu rcs rcu intactucs ucsintact "
    + phrases("uniaxial unconfined ultimate peak intact -", "compressive compression comp", "strength")
    + phrases("uniaxial unconfined", "strength")
    + phrases("einaxiale einachsige einaxial -", "druckfestigkeit gesteinsdruckfestigkeit")
    + phrases("resistencia -", "ala a de -", "compresion", "simple uniaxial noconfinada inconfinada -")
    + phrases("resistencia -", "a de -", "compressao", "simples uniaxial naoconfinada -")
    + phrases("resistance", "ala en -", "compression", "simple uniaxiale -")
    + phrases("resistenza", "alla a -", "compressione", "semplice uniassiale monoassiale -"),
    "stress",
    "MPa",
    0,
)
UNIT_WEIGHT = Column(
    "density unitweight bulkdensity drydensity gamma rho bulkunitweight densidad unitweigh dichte rohdichte wichte "
    "densidade densite densita pesoespecifico pesounitario massaespecifica massevolumique poidsvolumique pesodivolume",
    "unit_weight",
    "kN/m3",
    0,
)
#: What a table of samples reads: the results, and all that says which test gave them.
SPECIMEN_COLUMNS = {
    **ROCK_COLUMNS,
    "sample": Column(
        "sampleid samplename sampleno samplenumber specimen specimenid name id muestra probeta probe probennummer "
        "probenr amostra corpodeprova echantillon eprouvette campione provino"
    ),
    "ucs": UCS,
    "density": UNIT_WEIGHT,
    "tensile_strength": Column(
        "tensile bts brazilian sigmat zugfestigkeit spaltzugfestigkeit "
        + phrases("brazilian indirect splitting", "tensile -", "strength")
        + phrases("resistencia -", "ala a -", "traccion tracao", "indirecta indireta -")
        + phrases("resistance resistenza", "ala en alla a", "traction trazione"),
        "stress",
        "MPa",
        0,
    ),
    "test": Column(
        "testtype typeoftest testname testkind versuch versuchsart prufart ensayo tipodeensayo ensaio tipodeensaio "
        "essai typedessai prova tipodiprova"
    ),
    "type": Column("typ tipo"),
    "stage": Column(),
    "strength": Column(
        "result value testresult peakstrength failurestrength festigkeit resistencia resistance resistenza resultado "
        "ergebnis valor",
        "stress",
        "MPa",
        0,
    ),
    "sigma1": Column(
        "sig1 s1 peakstress failurestress stressatfailure majorprincipalstress axialspannung bruchspannung "
        + phrases("peak max maximum failure -", "axialstress", "atfailure -")
        + phrases("esfuerzo tension tensao contrainte", "axial axiale derotura deruptura"),
        "stress",
        "MPa",
        0,
    ),
    "sigma3": Column(
        "sig3 s3 confinement confining minorprincipalstress manteldruck seitendruck zelldruck confinamiento "
        "confinamento "
        + phrases("confining confinement conf cell chamber lateral radial", "pressure stress")
        + phrases(
            "presion pressao pression pressione esfuerzo tension tensao contrainte",
            "deconfinamiento deconfinamento deconfinement diconfinamento confinante lateral laterale decamara dicella",
        ),
        "stress",
        "MPa",
    ),
    "deviator_stress": Column(
        "deviator sigma1sigma3 sig1sig3 s1s3 esfuerzodesviador tensaodesviadora deviatorspannung "
        + phrases("peak max maximum -", "deviator deviatoric differential", "stress", "atfailure -"),
        "stress",
        "MPa",
        0,
    ),
}
#: What a strength is worked out from.
LOAD_COLUMNS = {
    "load": Column(
        "force bruchlast bruchkraft hochstkraft carga cargaderotura cargaderuptura cargamaxima chargederupture "
        "caricodirottura "
        + phrases("failure peak max maximum breaking ultimate axial -", "load", "atfailure -", "p -"),
        "force",
        "kN",
        0,
    ),
    "diameter": Column(
        "averagediameter d dia corediameter specimendiameter durchmesser diametro diametre", "length", "mm", 0.005, 0.5
    ),
    "length": Column(
        "averagelength height thickness l specimenlength lange hohe altura comprimento longueur hauteur altezza",
        "length",
        "mm",
        0.002,
        1.5,
    ),
    "width": Column("w averagewidth breite ancho largura largeur larghezza", "length", "mm", 0),
    "platen_distance": Column(
        phrases("platen", "separation distance spacing", "d -") + phrases("distancebetween", "platens points", "d -"),
        "length",
        "mm",
        0,
    ),
    "equivalent_diameter": Column("de equivalentcorediameter", "length", "mm", 0),
    "direction": Column("loaddirection"),
    "orientation": Column("loading loadingdirection configuration geometry shape orientacion orientacao"),
    "is50": Column(
        "pointload pointloadindex pointloadstrength pointloadstrengthindex punktlastindex indicedecargapuntual "
        "indicedecargapontual",
        "stress",
        "MPa",
        0,
        5e4,
    ),
}
