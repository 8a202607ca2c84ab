"""The list of commands. It imports nothing, so that ``highwall --help`` need not load the engine."""

SUMMARIES = {
    "run": "Check every wall of a pit, and write the results as a GeoPackage.",
    "resurvey": "Rerun earlier sections on a new DEM with their stored settings, and map what changed.",
    "export": "Take one section out of a results file: a section file, DXF, CSV or a figure.",
    "sample": "Copy the sample quarry into a folder, and show how to run it.",
    "solve": "Find the factor of safety of one section file.",
    "joints": "Read a sheet of joints and find their sets.",
    "kinematic-map": "Map how exposed each cell of a DEM is to each kinematic mode.",
    "lab": "Read a sheet of lab tests: strengths, their statistics and fitted envelopes, in MPa.",
    "grid": "Make a DEM from a point cloud, a mesh, or surveyed points and lines.",
    "facets": "Measure joints and their sets from a point cloud or a mesh.",
    "classify": "Rate the rock mass at each station: RMR, Q and GSI.",
    "strength": "Work out each material's strength from its tests and ratings.",
    "post-peak": "Estimate the rock mass's strength after its peak.",
    "benches": "Measure the benches as they were built.",
    "rockfall": "Drop rocks down each section, for retention and stand-off.",
    "runout": "Drop rocks on the terrain in 3D, and map their zones.",
    "hazard": "Rate the rockfall hazard along a road.",
    "cut": "Cut a pit into the DEM.",
    "design": "Find the steepest wall that passes.",
    "lookup": "List typical values for a column of the materials table. A range gives its low end.",
}
