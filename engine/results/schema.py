"""The layers of a results file and their fields. Released names never change; new ones may be added."""

from __future__ import annotations

from ..checks.modes import MODES
from .layer import layer_of

#: Version 2 has more modes, layers and fields. A file of version 1 is read as it is, and gains them when added to.
FORMAT_VERSION = 2

_MODE_NAMES = ", ".join(f"`{name}`" for name in MODES)
_FOS_OF_EACH_MODE = "\n".join(
    f"fos_{name} real {mode.title}: the lowest static FS at any scale" for name, mode in MODES.items() if mode.has_fos
)

SECTIONS = layer_of("sections", "Sections", "LineString", "a section line", f"""
    name text The section's name. A line across two walls gives two rows, marked (1) and (2)
    status text `ok`, or why the section was not analysed
    verdict text `fail` if any check fails, else `incomplete` if any is open or the data earn no pass, else `pass`
    summary text The reason for the verdict, in words
    mode text The governing check's mode: {_MODE_NAMES}
    scale text Its scale: `bench`, `inter_ramp` or `overall`
    load_case text Its load case: `static`, `seismic`, `wet` or `residual`
    fos real Its factor of safety
    required real The factor of safety that it needs
    {_FOS_OF_EACH_MODE}
    fos_residual real The lowest FS through the rock mass at residual strength, where that case was run
    brittle integer 1 where the rock mass stands at its peak strength and fails at residual
    probability real The highest probability of failure among the checks
    height real From the lowest toe to the highest crest (height unit)
    overall_angle real The true angle from that toe to that crest (degrees)
    face_direction real The wall's dip direction (degrees from true north)
    skew real How far the line is off square (degrees)
    n_faces integer Faces on the wall
    n_gaps integer Holes in the DEM that were bridged
    crest_to_boundary real From the crest to the nearest point of the boundary; negative outside it (length unit)
    crest_x real The top crest on the map
    crest_y real The top crest on the map
    setback real How far behind that crest any surface below its required FS reaches (length unit)
    inside_setback integer 1 where the crest is at least the permit setback inside the boundary
    retention real The least share of the rocks that land on it that any bench holds
    standoff real From the toe, to hold the set share of the rocks that reach the floor (length unit)
    standoff_open integer 1 where too many rocks left the section, so that the true stand-off is greater
    run_out real Of the furthest rock, from the toe (length unit)
    n_unstopped integer Rocks that left the section or were still moving
    toe_x real The lowest toe on the map
    toe_y real The lowest toe on the map
    design_height real Of a bench, where the wall is a design (height unit)
    design_angle real Of its faces (degrees)
    design_width real Of its benches (length unit)
    face_limit text What stops a steeper face, where the steepest was sought
    width_limit text What stops a narrower bench
    cut_volume real Rock to dig for the design, over one spacing (length unit cubed)
    criteria text The name of the criteria that it was held to
    structure_distance real From the wall to the nearest structure (length unit)
    domain text The domain that holds the middle of the wall
    material text The material that makes most of the wall
    n_joints integer Joints attached
    n_samples integer Samples attached
    ucs real That material's UCS (MPa)
    ucs_source text The materials table, the attached samples or the site's
    unit_weight real That material's unit weight (kN/m3)
    unit_weight_source text As for the UCS
    gsi real That material's GSI
    gsi_source text The materials table, the attached stations or the site's
    warnings text One to a line
    origin text `placed`, `layer` (from your section lines) or `drawn` (on the map, or moved or renamed since)
    stale integer 1 where the dock has found that the inputs or settings have changed since
    run integer The row of `runs` that made it
    assumptions text The defaults that the verdict leans on, parted by semicolons
    least_cohesion real Where the dry, static FS is below 1: the cohesion that would hold it at FS 1 (kPa)
    marginal integer 1 where an error of survey, or the fewness of the readings, could turn the verdict
    more_readings integer About how many more would settle it, where their fewness is the cause
    reliability real The least of its benches
    rockfall_calibrated integer 1 where every surface under its rocks was fitted to real falls
    needs text All that it lacks for a pass, apart from strength: what to give or to measure, one to a line
""")  # fmt: skip

FINDINGS = layer_of("findings", "Findings", "Polygon", "a run of neighbouring sections with one verdict and cause", """
    name text As people name it, such as "North wall, C to F"
    sections text Their names, in order along the wall, parted by commas
    verdict text Theirs
    cause text What governs, in words
    advice text What to do, or to measure next
    confidence text How sure that is, in words
    number integer Its place in the list, the most urgent first
    wall text The wall alone, such as "North wall"
    worst_section text The section that falls furthest short, or comes nearest to it
    mode text That section's governing mode
    fos real Its factor of safety
    required real The factor of safety that it needs
    marginal integer 1 where every one of the sections is
    stale integer As in `sections`
    wall_length real Along the wall (length unit)
""")  # fmt: skip

REMEDIES = layer_of("remedies", "Remedies", None, "a failing section and one thing that would make it pass", """
    section text The section's name
    kind text `flatten`, `support`, `drain`, `stand_off` or `strength`
    value real The least change that passes, as the input that applies it; null where none of this kind works
    unit text Its unit
    fos real The governing factor of safety with it applied
    summary text The remedy in words, or why none of this kind works
    verdict text With it applied: `pass`, or `incomplete` where nothing fails but data are still lacking
    applies_to text The input or setting that takes `value`
    bolt_length real For support (length unit)
    face_angle real For flattening: of each face (degrees)
    bench_height real For flattening: of each face (length unit)
    bench_width real For flattening: of each bench (length unit)
    toe_retreat real For flattening: how far the new toe lies behind the old one (length unit)
    cut_volume real For flattening: the rock to dig, over one spacing (length unit cubed)
    crest_to_boundary real For flattening: the room left inside the permit; negative outside it (length unit)
""")  # fmt: skip

STRETCHES = layer_of("stretches", "Wall verdicts", "Polygon", "a section's stretch of wall, one spacing wide", """
    section text The section's name
    verdict text The section's verdict
    mode text The governing mode
    fos real The governing factor of safety
    required real The factor of safety that it needs
    summary text The reason for the verdict
    stale integer As in `sections`
    marginal integer As in `sections`
""")  # fmt: skip

CHECKS = layer_of("checks", "Checks", None, "a section, scale, mode and load case", f"""
    section text The section's name
    scale text `bench`, `inter_ramp` or `overall`
    mode text {_MODE_NAMES}
    load_case text `static`, `seismic`, `wet` or `residual`
    method text A second row, under a simpler method, stands in for surfaces that the first could not solve
    fos real That of the worst mechanism, which for joint sets is on their means; null where there is none
    retained real The least share of its rocks that any bench holds, or the least reliability of any
    required real The factor of safety needed, or the share
    verdict text `pass`, `fail`, `no_mechanism`, `not_assessed` or `not_converged`
    summary text The check in words, with the reason where it has no FS
    joints text The joint, sets or structures that it moves on
    detail text The planes that a wedge or a block rests on, or the number of toppling columns
    first_face integer The lowest face that it undercuts, counted from the floor
    last_face integer The highest
    volume real Of a wedge or a block (length unit cubed); of other modes, for a unit length of wall
    crest_loss real How far behind the crest it reaches (length unit)
    support_force real More support that lifts each such block to the required FS (force unit); per length as `volume`
    probability real That FS is below 1: for joint sets always, and for one block; for the rock mass with `trials`
    probability_low real The lower end of its 95% confidence interval
    probability_high real The upper end
    mean_fos real The mean FS of the trials that have a mechanism
    drivers text The inputs that matter most, with their rank correlation with FS
    histogram text Counts of trials in 30 bins of FS from 0 to 3; the last holds all above
    surfaces_tried integer Surfaces that the search tried
    rejected text How many it rejected, by reason
    warnings text One to a line
    worst_fos real For planes, wedges and toppling: the FS of the worst reading
    allowed_probability real The probability above which it fails; null where it is not judged by one
    expected_blocks real Failing blocks to expect in 100 m of wall, where the spacing is known
    marginal integer As in `sections`
""")  # fmt: skip

BLOCKS = layer_of("blocks", "Blocks", "Polygon", "a block that located structures cut from the DEM", """
    structures text The faults, seams and sets that bound it
    volume real (length unit cubed)
    height real From its lowest point to its highest (height unit)
    movement text The planes that it slides on, or that it lifts off
    load_case text The one in which it falls furthest short
    fos real Its factor of safety in that case
    required real The factor of safety that it needs
    verdict text `pass` or `fail`
    scale text As in `checks`
    fos_static real In the static case; null where nothing moves it
    fos_seismic real The same in the seismic case
    fos_wet real The same in the wet case
    support_force real More support that lifts it to the required FS (force unit)
    least_cohesion real As in `sections`
    is_whole integer 0 where it closes beyond the survey, so that its volume is an estimate
""")  # fmt: skip

FAULTS = layer_of("fault_traces", "Fault traces", "LineStringZ", "a line along which a fault meets the DEM", """
    name text The fault
    dip real (degrees)
    dip_direction real (degrees from true north)
    point_x real The point that its plane was put through
    point_y real The point that its plane was put through
    point_z real Its elevation (height unit)
    misfit real Where the plane was fitted to a trace: the root mean square of the distances from it (m)
    friction_angle real As checked (degrees)
    cohesion real (kPa)
    extent real Its length; null where it persists (m)
""")  # fmt: skip

PROFILES = layer_of("profiles", "Profiles", "LineStringZ", "the ground along a section", """
    section text The section's name
""")  # fmt: skip

SLIP_SURFACES = layer_of("slip_surfaces", "Slip surfaces", "LineStringZ", "a mechanism, seen in the section", """
    section text The section's name
    scale text As in `checks`
    mode text As in `checks`
    load_case text As in `checks`
    method text As in `checks`
    fos real As in `checks`
    verdict text As in `checks`
    governs integer 1 for the section's governing check
""")  # fmt: skip

BENCHES = layer_of("benches", "Benches", "LineStringZ", "a face on a section, from toe to crest", """
    section text The section's name
    face integer Counted from the floor
    height real Of the rock face, from bench to bench (height unit)
    face_angle real Its true angle (degrees)
    face_direction real Its dip direction (degrees from true north)
    width real Of the bench above it; null for the top face (length unit)
    toe_elevation real (height unit)
    crest_elevation real (height unit)
    muck_height real Of loose rock against its toe (height unit)
    berm_height real Of a berm on its crest (height unit)
    catch_width real The width less the muck on it (length unit)
    ritchie_width real The modified Ritchie width for the face above (length unit)
    narrow integer 1 where the catch width is less than that
    retained real The share of the rocks that land on the bench that it holds
    conforms integer 1 where it is within the tolerances of the design; null with no design
    departures text How it departs from the design
    back_break real The mean loss of its crest to sliding planes and wedges (length unit)
    spill real The mean run-out of their debris from its toe (length unit)
    reliability real The probability that the bench above it keeps the Ritchie width
""")  # fmt: skip

BENCH_LINES = layer_of("bench_lines", "Toes and crests", "LineStringZ", "a stretch of toe or crest", """
    kind text `toe` or `crest`
    face_height real The usual height of its face, where the line was traced (height unit)
""")  # fmt: skip

ROCKFALL = layer_of("rockfall", "Rockfall", None, "a bench or the floor, on a section", """
    section text The section's name
    bench integer 0 for the floor, else the number of the face below it
    arrived integer Rocks that came down to it
    retained real The share of those that stopped on it
    bounce_height real The rise after a bounce there, for 95% of them (height unit)
    energy real Of the hardest impact there, for 95% of them (kJ)
""")  # fmt: skip

FENCES = layer_of("fences", "Fences", None, "a fence that a section crosses", """
    section text The section's name
    fence text Its name
    arrived integer Rocks that came to it
    over integer Those that flew over
    through integer Those with more energy than its capacity
    height real Above the ground there, for 95% of them (height unit)
    energy real For 95% of them (kJ)
""")  # fmt: skip

STANDOFFS = layer_of("standoffs", "Rockfall stand-off", "LineString", "a section's part of the stand-off line", """
    section text The section's name
    standoff real As in `sections`
    standoff_open integer As in `sections`. The shape is then no limit, but points from the toe the way that rocks run
""")  # fmt: skip

RUNOUT_ZONES = layer_of("runout_zones", "Rockfall zones", "Polygon", "ground that holds a share of the rocks", """
    share real 0.5, 0.9 or 0.99: of the rocks from each source, this many stay within the zone from release to rest
    is_open integer 1 where too many left the DEM or never stopped, so that the true zone is larger
    calibrated integer 1 where every surface that the rocks met was fitted to real falls
    area real (length unit squared)
    stale integer As in `sections`
    run integer As in `sections`
""")  # fmt: skip

ROCK_STOPS = layer_of("rock_stops", "Rock stops", "Point", "a rock that came to rest, of a fair sample of 20,000", """
    release text Its release point, where it has one of its own
    distance real From there, in plan (length unit)
    elevation real (height unit)
    held integer 1 where a fence stopped it
""")  # fmt: skip

RUNOUT_PATHS = layer_of("runout_paths", "Rock paths in 3D", "LineStringZ", "one of about 60 rocks", """
    release text As in `rock_stops`
""")  # fmt: skip

REACHED = layer_of("runout_reach", "What rocks reach", "Point", "a road, a structure or a fence", """
    name text Its name. Structures are numbered in the order of their layer
    kind text `road`, `structure` or `fence`
    rocks integer Those that reach it
    share real Of all that were dropped
    is_open integer 1 where rocks left the DEM and some of it lies off the DEM too, so that more may reach it
    energy real For 95% of them (kJ)
    height real Above the ground there, for 95% of them (height unit)
    over integer Those that fly over a fence
    through integer Those with more energy than its capacity
""")  # fmt: skip
#: They are of the whole pit, and only a run with the setting ``runout`` replaces them.
RUNOUT = (RUNOUT_ZONES, ROCK_STOPS, RUNOUT_PATHS, REACHED)

HAZARDS = layer_of("hazards", "Rockfall hazard", "Point", "a road below a section's wall", """
    section text The section's name
    road text The road's name
    rating real By the Rockfall Hazard Rating System; null where a category has no score
    priority text `very low` under 300, `urgent` over 500, else `middling`
    missing text The categories with no score
    least_rating real The sum of those that have one
    slope_height real From the road to the top crest (height unit)
    reaching real The greatest share of the rocks from any one place that reach the road
    height_score real Points for the slope's height
    catchment_score real For the ditch
    traffic_score real For the average vehicle risk
    sight_score real For the sight distance
    width_score real For the roadway's width
    structure_score real For the joints, or for erosion features where that case is worse
    friction_score real For rock friction, or in that case the erosion rates
    size_score real For the block size or volume
    climate_score real For climate and water
    history_score real For rockfall history
    annual_risk real Of one or more deaths, by the event tree
    risk_of_two real Of two or more
    risk_of_three real Of three or more
""")  # fmt: skip

ATTACHMENTS = layer_of("attachments", "Attachments", "LineString", "a joint station or sample that a section used", """
    section text The section's name
    kind text `joint`, `sample` or `station` (a mapping station)
    name text The station or sample
    count integer Joints used from the station
    attached_by text `domain`, `reach`, or `site` for joints with no position
    distance real From the section line (length unit)
    ucs real The sample's UCS (MPa)
    unit_weight real The sample's unit weight (kN/m3)
""")  # fmt: skip

KINEMATICS = layer_of("kinematics", "Kinematics", None, "a face or whole wall, and a kinematic mode", """
    section text The section's name
    face integer Counted from the floor; null for the whole wall
    face_angle real (degrees)
    face_direction real (degrees from true north)
    mode text `planar`, `wedge`, `flexural_toppling` or `direct_toppling`
    critical integer Planes or intersections that could move
    total integer Planes or intersections tested
    share real The critical share, after Terzaghi weighting
    safe_angle real The steepest face at which no more than the tolerated share is critical (degrees)
""")  # fmt: skip

JOINT_SETS = layer_of("joint_sets", "Joint sets", "Point", "a joint set at a station, in a domain or over the site", """
    group_kind text `station`, `domain` or `site`
    group_name text The station or domain
    set_name text As mapped, or J1, J2 ... by size
    dip real Of the mean plane (degrees)
    dip_direction real Of the mean plane (degrees from true north)
    map_direction real The same from the map's north, which turns the symbol
    count integer Joints in the set
    fisher_k real Fisher's constant
    cone real The 95% confidence cone on the mean (degrees)
    spacing real Mean spacing (m)
    length real Mean length (m)
    offset integer The set's place among the symbols of its group
    reviewed integer 0 where the set holds facets that nobody has reviewed, and otherwise 1
""")  # fmt: skip

STRENGTHS = layer_of("strengths", "Strengths", None, "a step from tests and ratings to an envelope", """
    section text The section's name
    material text The material
    quantity text Such as `ucs`, `gsi`, `mb` or `cohesion_balanced`
    value real Its value
    unit text Its unit
    source text The table, tests, stations or formula that gave it
""")  # fmt: skip

DIRECTIONS = layer_of("weak_directions", "Weak directions", None, "a dip class of joints along a wall", """
    section text The section's name
    dip integer The class runs from this dip to ten degrees more
    outward integer 1 for joints that dip out of the wall, 0 for those that dip into it
    count integer Joints in the class
    length real Their mean length (m)
    spacing real Their mean spacing (m)
    intact_share real The most of a path along them that is intact rock
    weakest integer 1 for the class with the least
""")  # fmt: skip

STATIONS = layer_of("used_stations", "Mapping stations", "Point", "a mapping station", """
    name text The station
    material text As in its table
    rqd real As given, or from core or the joint count (%)
    rmr_dry real RMR (1989) for dry rock, with no adjustment for orientation
    rmr real With its groundwater and, where given, its orientation
    rmr_class text The class of that rating
    q real Barton's Q
    q_prime real Q with Jw and SRF of 1
    rsr real Wickham's rock structure rating
    gsi real The GSI that feeds strength
    gsi_source text How it was found
""")  # fmt: skip

MODELS = layer_of("section_models", "Section models", None, "a section as its checks saw it", """
    section text The section's name
    content text A section file, whose `checks` hold each mechanism and the attached planes
""")  # fmt: skip

SETBACKS = layer_of("setbacks", "Setback", "LineString", "a section's part of the setback line", """
    section text The section's name
    setback real As in `sections`
    outside_permit integer 1 where this part crosses the permit boundary or lies outside it
""")  # fmt: skip

ZONES = layer_of("failure_zones", "Ground at risk", "Polygon", "a failing section's critical surfaces, in plan", """
    section text The section's name
""")  # fmt: skip

CHANGES = layer_of("changes", "Changes", "Polygon", "a resurveyed section, from its old crest to its new one", """
    section text The section's name
    crest_retreat real How far the top crest has moved back (length unit)
    old_verdict text In the earlier results
    verdict text On the new survey
    changed integer 1 where they differ
    old_fos real The earlier governing factor of safety
    fos real The new one
""")  # fmt: skip

BOUNDARY = layer_of("used_boundary", "Boundary used", "Polygon", "a part of the permit area", """
    part integer Its number
""")  # fmt: skip

SAMPLES = layer_of("used_samples", "Samples used", "Point", "a sample", """
    name text The sample
    material text As in its table
    ucs real (MPa)
    unit_weight real (kN/m3)
    tensile_strength real (MPa)
""")  # fmt: skip

INPUTS = layer_of("stored_inputs", "Stored inputs", None, "an input of the latest run, kept for a new survey", """
    input text Its name, or `settings`
    content text A table or layer whole, or a raster's source, as JSON
""")  # fmt: skip

RUNS = layer_of("runs", "Runs", None, "a run", """
    run integer Its number
    format_version integer The version of this file's format
    product_version text The version of Highwall
    date text When it ran (UTC)
    length_unit text The unit of lengths in this file
    height_unit text The unit of heights and elevations
    force_unit text The unit of forces
    settings text Every setting, as JSON
    inputs text Each input's source and SHA-256 fingerprint, as JSON
    materials text The materials table as read, in m, kPa and kN/m3, as JSON
    criteria text The usual criteria and those near structures, with their sources, as JSON
    notes text How the inputs were read, one note to a line
""")  # fmt: skip

#: In the order of the legend.
LAYERS = (
    JOINT_SETS,
    SECTIONS,
    HAZARDS,
    REACHED,
    SETBACKS,
    STANDOFFS,
    FAULTS,
    BLOCKS,
    CHANGES,
    SLIP_SURFACES,
    BENCHES,
    BENCH_LINES,
    PROFILES,
    ATTACHMENTS,
    ZONES,
    FINDINGS,
    STRETCHES,
    RUNOUT_PATHS,
    ROCK_STOPS,
    RUNOUT_ZONES,
    REMEDIES,
    CHECKS,
    KINEMATICS,
    ROCKFALL,
    FENCES,
    STRENGTHS,
    DIRECTIONS,
    STATIONS,
    SAMPLES,
    BOUNDARY,
    INPUTS,
    MODELS,
    RUNS,
)
#: Copies of inputs, which the map, the report and a new survey read. They are not loaded into a project.
KEPT = (BENCH_LINES, STATIONS, SAMPLES, BOUNDARY, INPUTS, MODELS)
