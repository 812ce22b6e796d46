"""The thresholds of registration, stage by stage."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BlankPageParams:
    """Blank-page detection."""

    side: int = 800  # pixels to which the page is reduced
    edge: float = 0.08  # share of each side where a scanner leaves the paper's shadow, punched holes and staples
    dimmest_paper: int = 150  # grey, of 255
    print: int = 70  # darkness, of 255; what shows through from the other side is paler
    most_specks: float = 0.0003  # share of the page


@dataclass(frozen=True)
class QualityParams:
    """The gate on exposure, resolution and blur."""

    least_resolution: float = 2.8  # pixels a millimetre in the picture
    darkest_paper: int = 35  # grey, of 255
    widest_edge: float = 1.0  # mm over which a sharp edge may be smeared


@dataclass(frozen=True)
class FiducialParams:
    """Finding the ArUco fiducials, and decoding the strips of code."""

    wrong_bits: int = 3  # of a code's 32, that may be misread
    fewest_changes: int = 8  # between black and white along a code; an edge or a shadow has fewer
    enough_marks: int = 5  # of six; with fewer, a slower and finer search follows
    same_mark: float = 0.5  # share of a fiducial's side within which two sightings are one
    most_miss: float = 9.0  # mm by which folds and curl may move a fiducial
    most_miss_in_pile: float = 3.0  # mm, when another sheet's are in view too
    stiffness: float = 0.06  # how strongly a pose is held square where the fiducials leave it free
    most_choices: int = 64  # ways to pick among fiducials that are seen twice


@dataclass(frozen=True)
class AlignmentParams:
    """A first homography for a sheet with no fiducials: by its outline, or by SIFT and RANSAC."""

    sketch_scale: float = 0.4  # pixels a millimetre at which whole sheets are compared
    overhang: float = 25.0  # mm by which the print may lie off the paper's middle
    least_likeness: float = 0.25  # correlation with the form's print
    rival: float = 0.8  # another turn that correlates this nearly as well is tried too
    feature_side: int = 1300  # pixels to which the picture is reduced for SIFT
    feature_scale: float = 3.5  # pixels a millimetre of the blank, for the same
    fewest_pairs: int = 10  # of features that must agree
    smallest_frame: float = 0.03  # share of the picture


@dataclass(frozen=True)
class IdentificationParams:
    """Telling which form a sheet is by its print."""

    plainly_found: float = 0.9  # share of the form's print
    barely_found: float = 0.55  # the same
    beyond_doubt: float = 0.95  # the same; with less, its mirror image is tried too
    mirror_gain: float = 0.03  # share more that the mirror image must show
    glimpsed: float = 0.25  # correlation that print keeps through heavy blur
    most_contradicted: float = 0.12  # share of the print that may have something else in its place
    same_print: float = 0.005  # two turns that differ by less than this share of the print cannot be told apart
    mostly_found: float = 0.8  # share of the print of our own sheet; lost fiducials and changed labels are the rest


@dataclass(frozen=True)
class LandmarkParams:
    """Choosing the points of a form's print to follow. Pixels are at RIDGE_SCALE."""

    pale: int = 150  # darkness, of 255, under which a fax or a copier may lose print
    faintest_ridge: int = 10  # depth, of 255
    widest_stroke: int = 7  # pixels
    most_in_group: int = 8  # landmarks of one tile and axis
    heaviest_link: int = 12  # pairs of touching tiles that one link may stand for
    past_end: int = 5  # pixels beyond the end of a ruled line that must be bare
    shortest_rule: float = 7.0  # mm
    block_gap: float = 4.5  # mm of bare paper that part two blocks of print
    rows_first: float = 1.5  # tiles are linked along rows by this much choice, since a feeder moves a row as one


@dataclass(frozen=True)
class MatchingParams:
    """Block matching, with belief propagation on a tree of tiles."""

    steps: int = 18  # shifts tried to each side: 9 mm, or twice that in a wide search
    half_ridge: int = 14  # depth, of 255, that counts half, so that heavy writing cannot outweigh pale borders
    evidence: float = 1.6  # log odds that one landmark on a full ridge is worth
    play: float = 0.25  # mm by which any two tiles' shifts may differ
    strain: float = 0.04  # and this share of their distance
    feed: float = 0.07  # the same down the sheet, where a feeder slips
    tear: float = 0.28  # the share that no paper exceeds
    pull: float = 0.3  # log odds against a tile's farthest shift
    elsewhere: float = 2.5  # mm from the likeliest shift at which another one is a different answer
    never: int = 300  # log odds against the impossible, short of what a product of floats can hold


@dataclass(frozen=True)
class DewarpParams:
    """Non-rigid registration, by a Gaussian process."""

    slide: int = 8  # samples at SCALE by which a profile is slid each way
    grain: float = 0.03  # contrast of bare paper along a profile
    alike: float = 0.45  # mean correlation at which a group's print is found
    precision: float = 0.08  # mm, of a group that matches perfectly
    settled: float = 0.3  # mm; a pass that moves the print less than this is the last
    most_passes: int = 4  # of sliding
    stray: float = 0.4  # mm from the smooth sheet at which a measurement starts to lose its weight
    # Mm of shift over mm of distance: as a whole, by curl, and at creases.
    waves: tuple[tuple[float, float], ...] = ((8.0, 300.0), (1.5, 70.0), (0.25, 20.0))
    # The same for a straight fold or a slipping feeder, which shift a whole band.
    bands: tuple[float, float] = (0.8, 15.0)
    pale_lost: float = 0.3  # share of the pale print; with less found, handwriting would be taken for it
    amiss: float = 0.03  # share of the print; with more contradicted, a second search is worth its time
    wary: float = 0.25  # the trust put in the print, of 1, after a fit has torn
    most_doubt: float = 0.1  # chance that a tile lies elsewhere
    most_strain: float = 0.35  # share by which paper may seem stretched


@dataclass(frozen=True)
class OcclusionParams:
    """Occlusion and glare detection."""

    on_border: float = 1.0  # mm around a box in which print is the box's own
    nearby: float = 25.0  # mm around a box whose print speaks for it when it has none of its own
    paper_reach: int = 17  # samples at SCALE; it spans the rim of a bubble that is filled in
    stroke_reach: int = 3  # samples at SCALE
    faintest: float = 0.2  # contrast of print that a poor copy may lack with nothing amiss
    grain: float = 0.04  # contrast that bare paper shows
    least_share: float = 0.25  # of the sheet's usual contrast
    gap_radius: float = 5.0  # mm of a circle in which missing print makes a gap
    gap_share: float = 0.85  # of the landmarks in it
    fewest: int = 7  # landmarks in it
    burnt: int = 252  # grey, of 255, at which the camera sees nothing more
    dimmer: int = 12  # grey levels; paper this much darker elsewhere shows that the white is glare
    ragged: float = 0.05  # share of a field's print that is missing here and there
    cover: float = 0.7  # share of the paper's brightness under which something lies over it
    least_glare: float = 20.0  # square mm
    least_writing: float = 5.0  # square mm
    rough: float = 2.0  # pixels a millimetre at which a box is looked over


BLANK_PAGE = BlankPageParams()
QUALITY = QualityParams()
FIDUCIALS = FiducialParams()
ALIGNMENT = AlignmentParams()
IDENTIFICATION = IdentificationParams()
LANDMARKS = LandmarkParams()
MATCHING = MatchingParams()
DEWARP = DewarpParams()
OCCLUSION = OcclusionParams()
