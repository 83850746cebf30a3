"""The ColorSync comments: colours given in an embedded ICC profile become sRGB."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from io import BytesIO
from typing import Any

from inkproof.harness.quickdraw.comments import Kind, ProfilePiece, ProfileStep
from inkproof.harness.quickdraw.limits import MAX_LOADS, Allowance
from inkproof.harness.quickdraw.pixmap import PixMap
from inkproof.harness.quickdraw.values import Colour

Convert = Callable[[PixMap], PixMap]


class ColourMatcher:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._matching = True
        self._pieces = bytearray()
        self._profiles = Allowance(MAX_LOADS, "ICC profiles")
        self._convert: Convert | None = None

    def handlers(self) -> dict[Kind, Callable[[Any], None]]:
        return {
            Kind.CMBeginProfile: self._begin_old_profile,
            Kind.CMEndProfile: self._end_profile,
            Kind.CMEnableMatching: lambda _: self._switch(True),
            Kind.CMDisableMatching: lambda _: self._switch(False),
            Kind.CMComment: self._add_piece,
        }

    def colour(self, colour: Colour) -> Colour:
        if self._convert is None or not self._matching:
            return colour
        return _matched(self._convert, colour)

    def pixmap(self, pixmap: PixMap) -> PixMap:
        if self._convert is None or not self._matching or pixmap.bilevel:
            return pixmap
        return replace(self._convert(pixmap), bounds=pixmap.bounds)

    def _switch(self, on: bool) -> None:
        self._matching = on

    def _begin_old_profile(self, data: bytes) -> None:
        self._convert = None
        if data:
            self._warn("a ColorSync 1 profile is not applied; its colours are taken as sRGB")

    def _end_profile(self, _: bytes) -> None:
        self._convert = None

    def _add_piece(self, piece: ProfilePiece) -> None:
        if piece.step is ProfileStep.FIRST:
            self._pieces = bytearray(piece.data)
        elif piece.step is ProfileStep.FURTHER:
            self._pieces += piece.data
        elif piece.step is ProfileStep.END:
            self._profiles.spend()
            if self._pieces:
                self._convert = self._converter(bytes(self._pieces))
            self._pieces.clear()
        else:
            self._convert = None
            self._warn("a profile that is only named, and not embedded, is not applied")

    def _converter(self, profile: bytes) -> Convert | None:
        import numpy as np
        from PIL import Image, ImageCms

        try:
            transform = ImageCms.buildTransform(
                ImageCms.ImageCmsProfile(BytesIO(profile)),
                ImageCms.createProfile("sRGB"),
                "RGB",
                "RGB",
            )
        except (ImageCms.PyCMSError, OSError) as error:
            self._warn(f"an ICC profile is not applied, as it is damaged or not for RGB: {error}")
            return None
        return lambda pixmap: PixMap.of(np.asarray(transform.apply(Image.fromarray(pixmap.rgb()))))


@lru_cache(maxsize=16)
def _matched(convert: Convert, colour: Colour) -> Colour:
    matched = convert(PixMap.of([[[channel >> 8 for channel in colour]]]))
    return Colour(*(257 * channel for channel in matched.data))
