"""The names that users rely on, read from whichever ``highwall`` can be imported, and what two such lists differ in.

``tools/hold_release.py`` reads them from a release, and the tests from today's code. So nothing here imports a private
module: the names come from the API, the command's parser, QGIS's registry, and the files and JSON that runs write.
A list maps each owner, such as ``command run``, to its names, and each name to the facts that hold for it.
"""

import argparse
import importlib
import inspect
import io
import json
import re
import sqlite3
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import highwall
from highwall import api

ROOT = Path(highwall.__file__).parent
OBJECT_NAMES = ("highwallOpenSample", "highwallDrawSection", "highwallDock")
MAKE_TARGETS = ("demo", "test", "zip", "bench")
#: JSON objects whose keys are data, such as the names of stations.
KEYED_BY_DATA = ("stations", "rejected")

SAMPLE_CRS = "EPSG:6428"
#: Across the west and the east wall of the sample quarry.
LINES = {"West": [[3149790, 1280010], [3149230, 1280080]], "East": [[3150130, 1279960], [3150600, 1279900]]}
FLOOR = [[3149900, 1279900], [3150100, 1279900], [3150100, 1280100], [3149900, 1280100], [3149900, 1279900]]
TABLES = {
    "stations.csv": "station,x,y,rmr89\nA,3149710,1279870,70\n",
    "roads.csv": "name,slope_height,catchment\nhaul road,35,limited\n",
    "lab.csv": "sigma3,sigma1\n0,38.3\n5,72.4\n7.5,80.5\n15,115.6\n20,134.3\n",
    "slope.json": json.dumps(
        {
            "units": "m-kN",
            "ground": [[0, 0], [30, 0], [60, 30], [120, 30]],
            "bottom": -20,
            "materials": {"soil": {"model": "mohr_coulomb", "unit_weight": 20, "cohesion": 30, "friction_angle": 25}},
        }
    ),
}

#: A use of each command that prints JSON. Those that have ``--output`` also write their layers.
COMMAND_LINES = (
    "solve {slope} --circle 35,45,48 --yield-acceleration --back-analyse 1",
    "solve {slope} --circle 35,45,48 --back-analyse 1 --vary curve",
    "joints {joints} --face 70/95 --friction 30",
    "lab {lab}",
    "lab {samples}",
    "classify --stations {stations}",
    "strength --materials {materials} --samples {samples}",
    "post-peak --sigma-ci 80 --mi 12 --gsi 50 --base-friction 33 --modulus 60",
    "benches --dem {dem} --sections {west}",
    "rockfall --dem {dem} --sections {west} --rocks 50",
    "hazard --roads {roads}",
    "cut --dem {dem} --floor {floor} --floor-level 6960 --design-height 40 --design-angle 70 --design-width 30"
    " --raster {folder}/cut.tif",
    "design --dem {dem} --materials {materials} --samples {samples} --sections {west} --design-height 120 --rocks 0",
)
#: The inputs of each algorithm whose layers no command writes.
ALGORITHM_INPUTS = {
    "placesections": {"DEM": "{dem}", "BOUNDARY": "{boundary}", "SPACING": "900"},
    "extractprofiles": {"DEM": "{dem}", "SECTIONS": "{west}"},
    "attachfielddata": {"DEM": "{dem}", "SECTIONS": "{west}", "JOINTS": "{joints}", "SAMPLES": "{samples}"},
    "jointsets": {"JOINTS": "{joints}", "CRS": SAMPLE_CRS},
    "labresults": {"INPUT": "{lab}"},
    "importjoints": {"INPUT": "{joints}"},
    "importlab": {"INPUT": "{samples}"},
}


def broken_promises(released, today):
    """In words, each way in which something that worked with the release would not work today."""
    broken = []
    for owner, old_names in released.items():
        if owner not in today:
            broken.append(f"{owner} is gone")
            continue
        for name, old in old_names.items():
            changes = _changes(old, today[owner][name]) if name in today[owner] else ["is gone"]
            broken += [f"{owner}: {name} {change}" for change in changes]
        for name, new in today[owner].items():
            if new.get("required") and name not in old_names:
                broken.append(f"{owner}: {name} is new and required")
    return broken


def _changes(old, new):
    """A default is kept for the record only, since a release may correct one."""
    if new.get("required") and not old.get("required"):
        yield "has become required"
    if old.get("choices") and new.get("choices", [])[: len(old["choices"])] != old["choices"]:
        yield f"has the choices {new.get('choices')}, which must start with {old['choices']}"
    for fact in ("type", "position"):
        if fact in old and new.get(fact) != old[fact]:
            yield f"has the {fact} {new.get(fact)}, which was {old[fact]}"


def public_names(folder):
    """Every name. QGIS must be running with the provider loaded. ``folder`` is scratch space."""
    files, objects = write_inputs(folder), _object_names()
    return {
        **_api_names(files),
        **_command_names(),
        **_written_names(files),
        **_algorithm_names(files),
        "objects": {name: {} for name in OBJECT_NAMES if name in objects},
        "make targets": {name: {} for name in MAKE_TARGETS if f"\n{name}:" in (ROOT / "Makefile").read_text()},
    }


def write_inputs(folder):
    """The sample quarry, and the few more files that the other jobs need. Returns their paths by name."""
    files = {**api.copy_sample(folder), "folder": folder}
    shapes = {
        "sections": [("LineString", points, name) for name, points in LINES.items()],
        "west": [("LineString", LINES["West"], "West")],
        "floor": [("Polygon", [FLOOR], "Floor")],
    }
    texts = {**TABLES, **{f"{name}.geojson": _geojson(features) for name, features in shapes.items()}}
    for name, text in texts.items():
        files[Path(name).stem] = folder / name
        (folder / name).write_text(text)
    return files


def _geojson(shapes):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": points}}
        for kind, points, name in shapes
    ]
    crs = {"type": "name", "properties": {"name": SAMPLE_CRS}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})


def _facts(**facts):
    return {name: value for name, value in facts.items() if value is not None and value is not False and value != []}


def _api_names(files):
    names = {"api": {name: {} for name in api.__all__}}
    for function in filter(inspect.isfunction, (getattr(api, name) for name in api.__all__)):
        names[f"api {function.__name__}"] = {
            each.name: _facts(
                required=each.default is each.empty,
                default=None if each.default is each.empty else each.default,
                position=position if each.kind is each.POSITIONAL_OR_KEYWORD else None,
            )
            for position, each in enumerate(inspect.signature(function).parameters.values())
            if each.kind is not each.VAR_KEYWORD
        }
    for action in _parsers()["run"]._actions:
        if action.dest not in names["api analyse_pit"] and _is_option_of_analyse_pit(action.dest, files["folder"]):
            names["api analyse_pit"][action.dest] = {}
    names["returned by copy_sample"] = {name: {} for name in api.copy_sample(files["folder"])}
    solved = api.solve_section(files["slope"], circle=(35, 45, 48))
    names["returned by solve_section"] = {key: {} for key in _keys(solved)}
    return names


def _is_option_of_analyse_pit(name, folder):
    """With no such files, a keyword that is known ends in an InputError, and any other in a TypeError."""
    try:
        api.analyse_pit(dem=folder / "absent.tif", materials=folder / "absent.csv", **{name: None})
    except (api.InputError, TypeError) as error:
        return isinstance(error, api.InputError)
    raise AssertionError("A pit was analysed with no files.")


def _main_module():
    """The module behind the installed command."""
    name = re.search(r'^highwall = "([\w.]+):main"', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)[1]
    return importlib.import_module(name)


def run_command(*words):
    """What ``highwall`` prints for these arguments. It must succeed."""
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        code = _main_module().main([str(word) for word in words])
    assert code == 0, errors.getvalue()
    return output.getvalue()


def _parsers():
    """The parser of each command, and under "" the one above them."""
    top = _main_module().build_parser()
    (commands,) = (action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    return {"": top, **commands.choices}


def _command_names():
    names = {}
    for command, parser in _parsers().items():
        found = names[f"command {command}".strip()] = {}
        positionals = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                continue
            facts = _facts(
                required=action.required,
                type={0: "switch", "+": "values", "*": "values"}.get(action.nargs, "value"),
                choices=list(action.choices or ()),
                default=None if action.default == argparse.SUPPRESS else action.default,
            )
            # Nobody types the name of a positional argument, so it is known by its place.
            for name in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
                found[name] = facts
    return names


def commands_with_unread_json():
    used = {line.split()[0] for line in COMMAND_LINES}
    parsers = _parsers().items()
    return [name for name, parser in parsers if "--json" in parser._option_string_actions and name not in used]


def _written_names(files):
    """The layers and fields of each GeoPackage, and the keys of each JSON object."""
    results = files["folder"] / "results.gpkg"
    inputs = {name: files[name] for name in ("dem", "materials", "samples")}
    tables = api.analyse_pit(**inputs, sections=files["west"], rocks=0, output=results)
    names = {"returned by analyse_pit": {name: {} for name in tables}, **_layer_names("run", results)}
    parsers = _parsers()
    for line in COMMAND_LINES:
        command, *words = (word.format(**files) for word in line.split())
        if command not in parsers:
            continue
        package = files["folder"] / f"{command}.gpkg"
        output = ["--output", package] if "--output" in parsers[command]._option_string_actions else []
        printed = json.loads(run_command(command, *words, *output, "--json"))
        names.setdefault(f"json of {command}", {}).update({key: {} for key in _keys(printed)})
        if output:
            names.update(_layer_names(command, package))
    return names


def _keys(value, path=""):
    """Every key at every depth, such as ``sets[].dip``."""
    if isinstance(value, list):
        for each in value:
            yield from _keys(each, f"{path}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            inner = f"{path}.*" if path in KEYED_BY_DATA else f"{path}.{key}".lstrip(".")
            if not inner.endswith("*"):
                yield inner
            yield from _keys(each, inner)


def fields_in(package):
    """The layers of a GeoPackage, each with the SQL type of each of its columns."""
    with closing(sqlite3.connect(package)) as connection:
        layers = connection.execute("SELECT table_name FROM gpkg_contents WHERE table_name != 'layer_styles'")
        return {
            layer: {name: kind for _, name, kind, *_ in connection.execute(f'PRAGMA table_info("{layer}")')}
            for (layer,) in layers.fetchall()
        }


def _layer_names(command, package):
    # Libraries differ in the width that they give to one kind of field.
    kinds = {"MEDIUMINT": "INTEGER", "FLOAT": "REAL"}
    return {
        f"layer {layer} of {command}": {
            name: {"type": kinds.get(kind, kind.split("(")[0])} for name, kind in fields.items()
        }
        for layer, fields in fields_in(package).items()
    }


def _algorithm_names(files):
    import processing
    from qgis.core import QgsApplication

    names = {}
    for algorithm in QgsApplication.processingRegistry().providerById("highwall").algorithms():
        parameters = algorithm.parameterDefinitions()
        names[f"algorithm {algorithm.id()}"] = {each.name(): _parameter_facts(each) for each in parameters}
        outputs = algorithm.outputDefinitions()
        names[f"outputs of {algorithm.id()}"] = {each.name(): {"type": each.type()} for each in outputs}
        if algorithm.name() in ALGORITHM_INPUTS:
            inputs = {name: value.format(**files) for name, value in ALGORITHM_INPUTS[algorithm.name()].items()}
            sinks = {each.name(): "memory:" for each in parameters if each.type() == "sink"}
            made = processing.run(algorithm.id(), {**inputs, **sinks})
            for sink in sinks:
                names[f"layer {sink} of {algorithm.id()}"] = {
                    field.name(): {"type": _kind_of(field)} for field in made[sink].fields()
                }
    return names


def _kind_of(field):
    # The numbers of Qt's types, which are the same in Qt 5 and 6.
    number = getattr(field.type(), "value", field.type())
    return {2: "INTEGER", 4: "INTEGER", 6: "REAL", 10: "TEXT"}[int(number)]


def _parameter_facts(parameter):
    from qgis.core import QgsProcessingParameterDefinition

    is_optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    default = parameter.defaultValue()
    default = default if isinstance(default, (str, int, float)) else None
    return _facts(
        required=not is_optional and default is None,
        type=parameter.type(),
        choices=parameter.options() if parameter.type() == "enum" else None,
        default=default,
    )


def _object_names():
    """Of all that the plugin puts into a window."""
    from qgis.gui import QgsMapCanvas
    from qgis.PyQt.QtCore import QObject
    from qgis.PyQt.QtWidgets import QMainWindow

    window, canvas = QMainWindow(), QgsMapCanvas()
    iface = mock.Mock(addDockWidget=window.addDockWidget, addToolBar=window.addToolBar)
    iface.mainWindow.return_value, iface.mapCanvas.return_value = window, canvas
    plugin = highwall.classFactory(iface)
    with mock.patch.object(plugin, "initProcessing"):  # the provider is loaded already
        plugin.initGui()
    names = {each.objectName() for each in window.findChildren(QObject)}
    plugin.unload()
    return names
