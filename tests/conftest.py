import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def pytest_collection_modifyitems(items):
    """The slowest file first, so that no core is left waiting for it at the end."""
    items.sort(key=lambda item: item.path.name != "test_desktop.py")


@pytest.fixture(scope="session")
def qgis_application(tmp_path_factory):
    """Real QGIS with a clean profile, Processing, and the plugin loaded as qgis_process loads it."""
    import sys

    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("profile"))
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(os.path.join(application.pkgDataPath(), "python", "plugins"))
    from processing.core.Processing import Processing

    import highwall

    Processing.initialize()
    plugin = highwall.classFactory(None)
    plugin.initProcessing()
    yield application
    plugin.unload()


@pytest.fixture
def project(qgis_application):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def command(capsys):
    """Run ``highwall`` with arguments, then flags from keywords. Returns its exit code, output and errors."""
    from highwall.standalone.commands.main import main

    def run(*arguments, **flags):
        words = [*map(str, arguments), *(f"--{name.replace('_', '-')}={value}" for name, value in flags.items())]
        try:
            code = main(words)
        except SystemExit as stop:
            code = stop.code
        return (code, *capsys.readouterr())

    return run
