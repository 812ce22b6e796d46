"""The thresholds of each stage of reading a page, in the order of the stages.

A length is in heights, that is, as a multiple of the height of the line concerned, unless it says otherwise.
Pixels are those of the line finder's view, in which ordinary print is about 19 high.
"""


class Detection:
    """Choosing the scale and the angle at which the line finder sees a picture."""

    ZOOMS = 1.0, 0.3, 0.1, 2.2  # where little is read at first, the writing may be huge or tiny
    GLANCE_PIXELS = 600_000  # the area of the first view
    MOST_PIXELS = 3_000_000
    MOST_SIDE = 8000  # pixels
    BEST_HEIGHT, LEAST_HEIGHT = 19, 13  # pixels, for a page's smaller print
    MOST_HEIGHT = 95  # pixels, for a heading
    SMALLER_PRINT = 0.25  # the share of a page's characters that counts as that
    NEAR_ENOUGH = 1.3  # a view within this factor of the best scale is not made again
    SOFTEST = 1.25  # a picture is halved until its pixels are at most this many of the view's wide
    LEAST_SKEW = 0.3  # degrees
    SLIGHT_SKEW = 1.0  # degrees; the lines' own slopes have to bear out a smaller one
    TELLS_SKEW = 7  # heights of writing; a word or two say little about their own
    ON_SHEET = 0.6  # a bright quadrilateral with a smaller share of the writing on it is not the page
    OVERHANG = 0.4  # of the sheet's size: how far beyond it writing is followed
    SIDEWAYS_AREA = 1.8  # sideways writing is marked over this many times the area of a core
    HAND_ZOOM = 0.6  # of a field's clean ink, whose writing is 30 to 80 pixels high
    LEAST_LINE = 0.08  # of the area of a field's largest line; less is a stray stroke


class Bands:
    """From the finder's maps to lines and rules."""

    LIKELY, POSSIBLE = 0.6, 0.4  # a core has one cell that is likely, and reaches as far as is possible
    SEAM = 0.4  # between the centres that two cells point to, if they are of different lines
    THICKEST_CORE = 0.6
    HIGHER_LEVELS = 0.5, 0.6, 0.7, 0.8  # the chances at which a thicker one is parted
    MOST = 3000  # more than any page of writing has
    SMOOTHING = 1.5  # along a centre line
    TOUCHING = 0.3  # bands nearer than this have been parted inside a word
    LEAST_RULE, RULE_GAP = 5, 5  # cells of the maps


class Crops:
    """Cutting a line out of the picture."""

    LEAST_HEIGHT = 32  # pixels of the crop; smaller print is enlarged as it is cut, so that it is resampled once
    MOST_HEIGHT, MOST_WIDTH = 160, 16_000  # pixels of the crop
    REACH, CORE = 0.85, 0.2  # from the centre line to the crop's top, and to the top of what is surely the line's
    MARGIN = 0.6  # beyond the line's ends
    LEAST_ROOM = 0.42  # above and below the centre line, however close the next line is
    WOBBLE = 0.18  # the finder's centre of a straight line strays this far, and following it would bend the line
    SLACK = 0.3  # how far beyond a band's end its last dot may lie
    OVERREACH = 0.15  # how far beyond its room a stroke of the line is followed
    LONGEST_STROKE, TALLEST_STROKE = 8, 1.45  # anything straight and longer is a rule, or a kashida
    DARKEST = 0.3  # of the way from the pen's grey to the paper's: what is paler may be a ground
    BARE_KASHIDA = 0.6  # the share of a kashida's columns that hold no other ink, ...
    RAGGED = 0.08  # ... but for this much at its edge


class Orientation:
    """Telling a page that is upside down or mirrored, by reading a few of its lines each way."""

    PROBES = 6  # lines
    TELLING = 14  # so many letters that read well settle it, ...
    WELL = 0.5  # ... if they are this share of what was read
    LEGIBLE_GAIN = 0.03  # in the mean certainty of a glyph, for upside down to be believed
    RIGHT_GAIN = 0.15  # or in the share of characters that are expected to be right; a mirror needs this
    LEAST_GAIN = 3  # characters


class Mending:
    """Lines that only their reading shows to have been found wrongly."""

    WIDER = 1.3  # than any space between words: the gap between an Arabic line and a Latin one
    CUT_STROKE = 0.22  # ink this near the end of a crop runs on beyond it
    STRETCHED = 0.45  # of length for each character; a line with less has no long kashida
    LEAST_KASHIDA, LONGEST_KASHIDA, THICKEST_KASHIDA = 3.5, 60, 0.25
    KASHIDA_STUB = 0.5  # what is left of it at each end, to be read
    ZERO_SEARCH = 12  # how far beyond a number to look for its zeros
    ZERO_STEP, ZERO_SIZE = (0.55, 1.9), (0.1, 0.55)  # the least and the most
    ZERO_OFF_MIDDLE = 0.27
    MOST_ZEROS = 8  # more dots than this are a leader


class Grounds:
    """Writing on a pattern, a watermark or a screen, and writing in dots."""

    CLEAR = 0.99  # the mean certainty of a line's glyphs, under which it may be read again
    FAINT, DARK = 32, 215  # levels of a crop's ink, of 255
    LEAST_PALE = 0.06  # there is a ground if this share of the ink is pale, ...
    MOST_INKED = 0.38  # ... or ink covers this share of the crop
    LEAST_GAIN = 1.1  # times the characters right: what the reading without it must have, ...
    FEWER_WRONG = 4  # ... unless it has this many fewer characters wrong
    DOTS = 12  # blots to a height of a line's length; ordinary print has three or four
    DOT_BLUR = 0.025
    REPEATS = 2  # pairs of words that come again in a line of microprint
    PATTERN_LINES = 2
    PALER = 0.6  # its darkness, as a share of that of the darkest writing
    OVER_PATTERN = 1.5  # times its darkness: what is kept when it is taken away


class Sifting:
    """Telling writing from other marks. A legibility is the mean certainty of a line's glyphs."""

    SURELY_WRITING = 0.8  # the finder's certainty
    LEGIBLE, ILLEGIBLE = 0.85, 0.5  # for a long line that the finder doubts, and for one that it is sure of
    ALONE = 0.7  # a picture with no line this legible holds no writing that can be read
    IN_A_ROW = 0.4  # for a cell of a table
    SURE = 0.5  # a line's confidence
    SCRAP = 3  # characters; so few that stand alone ...
    SURE_SCRAP, VERY_SURE = 0.92, 0.95  # ... need this certainty of the finder, or else this confidence
    WIDEST_SCRAP = 3  # for each character; a wider one is a row of signs, of which a few were read
    LARGER = 1.6  # times the height of longer lines, beside which a scrap still counts as alone
    LEAST_REPEATED, REPEATS = 14, 4  # a line this long, with each pair of characters so often, is a row of ornaments
    MOSTLY_READ = 0.5  # the share of the area of a view's bands; with less, other zooms are tried
    BANDS_A_LINE = 20  # among more bands than this for each line, a few specks will read as something


class Leftovers:
    """Ink that is in no line."""

    LEAST_EDGE = 28  # grey levels across three pixels
    OVER_GRAIN = 3  # an edge is also this many times as strong as the paper's grain
    COVERED = 0.72  # on either side of a line's centre
    THICKEST_RULE = 5  # pixels, with its edges
    SHORTEST_RULE = 3
    WORD_GAP, WIDEST_GAP = 0.7, 1.3  # between the letters of a word, and between the parts of a line
    LEAST_GAIN = 0.5  # characters expected to be right: what a patch must add to a line, to be part of it
    NARROWEST = 0.4  # of a patch that may continue a line
    LONG = 6  # a patch this long, and lower than the page's print, is small print
    LEAST_HEIGHT = 6  # pixels
    LEAST_FILL = 0.25  # of its rectangle; a frame or a signature has less
    LEAST_LENGTH = 1.3  # anything shorter is a lone character, a bullet or a speck
    LEAST_LONE, MOST_LONE = 0.55, 1.5  # of the height of the page's lines
    MOST_UNLIKE = 3  # the ratio of the heights of two words of one line
    LEAST_SLANTED = 4  # the slant of anything shorter is no guide to that of its writing
    UPRIGHT = 2.0  # a slope that no line has
    STEEPEST = 0.15  # the slope of a line that is read with the others
    LEAST_CHARACTERS = 3  # what reads as fewer is not reported
    SIDEWAYS = 1.4  # a blot this many times as high as it is wide may be a word on its side
    MOST_BLOTS = 1500  # more are noise
    MOST_READ = 40  # patches on one page
    LEAST_CODE = 12  # pixels on its shorter side
    CODE_FILL = 0.2
    QUIET_ZONE = 0.5  # of a patch's longer side: what is cut out with it, to hold the whole of a code


class MachineZone:
    """The machine-readable zone of a passport or a card."""

    LEAST_CHARACTERS = 12  # read in a row of it
    OWN_SHARE = 0.85  # of them are of its alphabet
    MOST_PITCH = 3.2  # between its rows
    UNLIKELY = 0.02  # the chance of what a layout allows at a position, below which that position contradicts it
    MOST_UNLIKELY = 2  # positions
    FAILED = 0.01  # the most confidence that a line keeps when a check digit fails


class Layout:
    """Rows, columns and tables."""

    SAME_ROW = 0.5  # of the greater height, between centres
    WORD_GAP = 0.9  # a wider gap parts two cells
    LEAST_GUTTER = 0.3
    CLEAR_GUTTER = 2.0  # one this wide is no chance alignment of the gaps between words
    SECTION_GAP = 2.2  # of blank paper across both sides, at which a pair of columns ends
    PROSE_WORDS, PROSE_WIDTH = 4, 7  # a line of running text has this many words, and is this wide
    MOST_DEPTH = 30  # of columns within columns
    MOST_LINES_IN_A_CELL = 12  # with more, the rules are a page's frame and the rule between its columns
    WIDEST_ROW_GAP = 4.0  # between the rows of an unruled table
    OVERLAP = 0.8  # lines nearer than this belong to one row, whose cells are centred
    # Of the pitch of a table's rows. A wrapped line is nearer than one of these to the line above, if it has ...
    VERY_TIGHT = 0.68  # ... something in every column;
    TIGHT = 0.85  # ... an empty cell;
    LOOSEST = 1.1  # ... no figure, and a full line above it.
    FULL = 0.7  # of its column's width
    MOST_WRAPPED = 4  # lines in one cell
