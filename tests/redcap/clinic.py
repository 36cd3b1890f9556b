"""A study whose sites are on the REDCap double, worked through the command line."""

from crossprom.responses.reader import ResponseReader
from crossprom.store.database import open_store
from tests import commands
from tests.studies import make_study

OSLO = {"country": "NO", "locales": ["nb"], "server": "clinic"}
BASELINE, YEAR1 = "baseline_arm_1", "year1_arm_1"


def sport(code, items=5):
    """Answers to KOOS Sport, which then scores 100 - 25 * code."""
    return {f"koos_sp{n + 1}": str(code) for n in range(items)}


class Clinic:
    def __init__(self, folder, server):
        self.folder, self.server = folder, server
        self.configure()

    def configure(self, **settings):
        servers = {"clinic": {"kind": "redcap", "url": self.server.url}}
        self.study = make_study(
            self.folder, **{"servers": servers, "sites": {"oslo": OSLO}} | settings
        )

    def attempt(self, *arguments):
        return commands.run(*arguments, "--study", self.folder, status=None)

    def run(self, *arguments):
        result = self.attempt(*arguments)
        assert result.exit_code == 0, result.output
        return result.output

    def refused(self, code, *arguments):
        result = self.attempt(*arguments)
        assert result.exit_code == 1, result.output
        assert f"[{code}]" in result.stderr, result.output
        return result.output

    def enter(self, record, answers, visit="baseline", side="left", **place):
        """Fill in the deployed form, with the values that REDCap would preset."""
        presets = {"site": "oslo", "country": "NO", "locale": "nb", "koos_wording": "practice"}
        about = {"visit": visit, "side": side, "assessed_on": "1980-01-01"}
        place = {"event": f"{visit}_arm_1", "instance": 1 + (side == "right")} | place
        self.server.save(record, presets | about | answers, **place)

    def read(self):
        with open_store(self.study.store_path) as store:
            return list(ResponseReader(self.study, store).read())

    def responses(self, *columns):
        found = (responses for reading in self.read() for responses in reading.responses)
        rows = (row for responses in found for row in responses.table.to_pylist())
        return sorted(tuple(row[column] for column in columns) for row in rows)

    def set_aside(self):
        return [each.fault.code for reading in self.read() for each in reading.set_aside]
