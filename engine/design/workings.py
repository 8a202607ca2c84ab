"""All that is needed to check one wall again after a change, with no further use of any file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..blocks.candidates import Plane
from ..section.block_forces import LoadedBlock
from ..section.pit_blocks import Block, PitBlocks, pit_blocks
from ..section.section import Section, bolts_on, prepare
from ..site.site import Site
from ..site.zones import Pressed
from ..terrain.template import Blank
from ..terrain.wall import Wall
from .designed_wall import blank_of


@dataclass(frozen=True, eq=False)
class Workings:
    """``blank`` is the ground to cut a flatter wall into, and ``loaded`` holds each block that falls short."""

    site: Site
    section: Section
    blank: Blank
    loaded: dict[Block, LoadedBlock]

    @classmethod
    def of(cls, site: Site, surveyed: Wall, section: Section) -> Workings:
        blank = blank_of(site, surveyed)
        failing = [each.block for each in section.located.blocks if each.block.ratio < 1]
        line = site.centre.to_ground(blank.ground.line)
        places = np.vstack([line, *(block.outline.exterior.coords for block in failing)])
        margin = site.metres("spacing")
        (west, south), (east, north) = places.min(axis=0) - margin, places.max(axis=0) + margin
        held = site.held(site.centre.to_map(np.array([[west, south], [west, north], [east, south], [east, north]])))
        return cls(held, section, blank, {block: pit_blocks(site).loaded(held, block) for block in failing})

    def again(self, site: Site, changed: Callable[[Plane], Plane] = lambda plane: plane) -> Section:
        """The same wall in a changed site. A block that passed is taken to pass still, since a remedy only helps."""
        section, blocks = self.section, []
        for block in (each.block for each in section.located.blocks):
            if block not in self.loaded:
                blocks.append(block)
                continue
            loaded = replace(self.loaded[block], site=site, planes=[*map(changed, self.loaded[block].planes)])
            cases = [case for case in site.settings.load_cases if case.name in block.outcomes]
            outcomes = {case.name: outcome for case in cases if (outcome := loaded.outcome(case, 0.0))}
            blocks.append(replace(block, outcomes=outcomes))
        found = PitBlocks(blocks, is_complete=section.located.is_complete)
        same = section if site.joints is self.site.joints else None
        return prepare(
            site, section.wall, is_surveyed=section.is_surveyed, noses=section.noses, blocks=found, joints_of=same
        )

    def supported(self, support: Pressed) -> Section:
        """With this in place of any support that it has. Without blocks, only its bolts need be made again."""
        site, section = self.site.changed(supports=[support]), self.section
        if self.loaded:
            return self.again(site)
        return replace(section, model=replace(section.model, anchors=tuple(bolts_on(site, section.wall, []))))
