"""A LaserWriter is greeted by asking for its status. It tells its model only to a job."""

from inkproof.harness.printers.dialogue import Greeting, Receipt, Report
from inkproof.harness.printers.laserwriter.messages import LineReader, fields, printer_error
from inkproof.harness.printers.laserwriter.models import LASERWRITERS, LaserWriterModel
from inkproof.harness.printers.laserwriter.serial_channel import SEVEN_BITS, STATUS_REQUEST

PRODUCT_QUERY = b"%!\n(product: ) print statusdict /product get print (\\n) print flush\n"


def read_product(model: LaserWriterModel, receipt: Receipt) -> Report:
    """A name that none of our models has proves nothing, as later ROMs may spell theirs anew."""
    said = (line.partition("product: ")[2] for line in receipt.messages)
    if not (product := next(filter(None, said), "")):
        return Report("it does not say what it is")
    is_known = any(product == known.product for known in LASERWRITERS)
    text = f"it says it is a {product}" + f", with {receipt.firmware}" * bool(receipt.firmware)
    return Report(text, other_model=is_known and product != model.product)


def _read_status(heard: bytes) -> Report | None:
    for line in LineReader().feed(heard.translate(SEVEN_BITS)):
        if status := fields(line).get("status"):
            return Report(f"status: {status}", printer_error(line))
    return None


GREETING = Greeting(STATUS_REQUEST, _read_status)
