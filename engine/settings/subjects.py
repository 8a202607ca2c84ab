"""The inputs and settings by subject, in the order in which a dialog lists them."""

from __future__ import annotations

_NAMES = {
    "Sections": "dem boundary sections spacing",
    "Rock and joints": "materials joints design_sets faults samples stations lab domains contacts reach",
    "Water, shaking, loads and support": "kh wet_fill water_level water_depth water pond_level residual loads supports "
    "bolt_plunge",
    "Criteria": """
        criteria criteria_table required_bench required_inter_ramp required_overall
        required_bench_seismic required_inter_ramp_seismic required_overall_seismic
        required_bench_wet required_inter_ramp_wet required_overall_wet required_residual
        allowed_probability_bench allowed_probability_inter_ramp allowed_probability_overall allowed_probability
        required_retention required_reliability least_joints structures structure_criteria structure_reach
    """,
    "Rockfall": "roads barriers surfaces releases observed rocks block_size release_speed face_surface bench_surface "
    "standoff_share stand_off runout",
    "Benches and design": """
        wall design_height design_angle design_width height_tolerance angle_tolerance width_tolerance
        floor crest floor_level pushback steepest_face least_width permit_setback remedies
    """,
    "Joint checks": "joint_rule sets orientation_sd lateral_limit tolerated_share wedge_crack",
    "Slips through the rock mass": "method search slices tension_crack min_depth max_depth exit_limit entry_limit",
    "Probability": "trials friction_sd cohesion_cv ucs_cv gsi_sd water_sd seed",
    "Reading the DEM": "z_unit crs max_gap min_face_height bench_lines",
    "Reading the tables": "convention north declination columns",
}
SUBJECTS = {subject: tuple(names.split()) for subject, names in _NAMES.items()}
