"""Runs inside a QGIS desktop program that lacks libraries."""

import qgis.utils
from driver import Driver
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject


def main(iface, values):
    user = Driver(iface, values["folder"])
    assert "highwall" in qgis.utils.active_plugins
    user.find("highwallMissingLibraries").trigger()
    user.shot("missing")
    (label,) = [each for each in iface.messageBar().findChildren(QObject, "highwallMissingMessage") if each.isVisible()]
    assert label.height() >= label.heightForWidth(label.width())
    text = label.text()
    user.find("highwallHelp").trigger()
    assert len(user.find("highwallManualPage").toPlainText()) > 500
    assert qgis.utils.unloadPlugin("highwall")
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [each for each in iface.mainWindow().findChildren(QObject) if each.objectName().startswith("highwall")]
    return text
