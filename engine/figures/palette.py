"""Colours that readers with any common colour blindness can tell apart (Okabe and Ito 2008)."""

VERDICT_COLOURS = {"fail": "#D55E00", "incomplete": "#F0E442", "pass": "#0072B2"}
#: Of the modes that have a zone on the stereonet.
PLANAR_COLOUR, WEDGE_COLOUR, TOPPLING_COLOUR = "#CC79A7", "#009E73", "#56B4E9"
SET_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6B4C00", "#555555")
MATERIAL_COLOURS = ("#DDD6C8", "#BFCBB0", "#E6C99A", "#B9C4D4", "#D9B8B0", "#CFC2DC", "#E8E3A8", "#B5B5B5")
FAULT = "#B2182B"
WATER = "#1E78C8"
STANDOFF = "#007A58"
OFF_DESIGN = "#8E24AA"
#: What a what-if has found, and that is not yet saved.
TRIAL = "#7B2FBE"
#: Of the zones of rockfall, by the share of the rocks that each holds.
RUNOUT_COLOURS = {0.5: "#1B7F5F", 0.9: "#62BD9F", 0.99: "#BFE6D9"}
