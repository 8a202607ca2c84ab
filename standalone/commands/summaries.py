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
    "classify": "Classify rock mass.",
    "strength": "Rock-mass strength.",
    "post-peak": "Strength after the peak.",
    "benches": "As-built benches.",
    "rockfall": "Rockfall.",
    "runout": "Rockfall in 3D.",
    "hazard": "Rockfall hazard rating.",
    "cut": "Cut a pit into the DEM.",
    "design": "Design the wall.",
    "lookup": "List typical values for a column of the materials table. A range gives its low end.",
}
