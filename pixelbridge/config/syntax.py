"""Puts a TOML parser's complaint in plain words."""

import re

from pixelbridge.config.problems import Problem, key_on

_PLACE = re.compile(r"\s*\(at (?:line (\d+), column \d+|end of document)\)")


def explain(text: str, complaint: str) -> Problem:
    lines = text.rstrip("\n").split("\n")
    place = _PLACE.search(complaint)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line = lines[number - 1]
    return Problem(number, key_on(line), _cause(line, _PLACE.sub("", complaint)))


def _cause(line: str, complaint: str) -> str:
    code = re.sub(r'"[^"]*"', '""', line)
    value = code.partition("=")[2].strip()
    bare = value.partition("#")[0].strip()
    if line.startswith("```"):
        return "This line came along from a chat or a web page. Remove it, and the one like it at the end."
    if re.search("[\u2018-\u201f\u00ab\u00bb]", code.partition("#")[0]):
        return 'The line has curly quotes. Retype them as straight quotes: "like this".'
    if re.match("Cannot (overwrite|declare|redefine|mutate)|Duplicate", complaint):
        if key_on(line):
            return "This is a duplicate key: its table sets it already. Remove one of the two."
        return "This is a duplicate table. Remove it, or write [[output]] and [[output.segment]] with two brackets."
    if "[" not in bare and (comma := re.search(r"\d+,\d+", bare)):
        return (
            f"{comma[0]} has a comma. For a decimal comma write a point, {comma[0].replace(',', '.')}; "
            "write thousands with no separator."
        )
    if re.fullmatch(r"#[0-9a-fA-F]{6,8}", value):
        return f'A colour needs quotes. Write "{value}".'
    if re.fullmatch(r"\d{1,2}:\d\d|sun(set|rise) ?[-+][\d: ]+|(dawn|dusk) ?[-+][\d: ]+", bare):
        return f'A time needs quotes. Write "{bare}".'
    if bare.lower() in ("true", "false", "yes", "no"):
        return "Write true or false, in small letters."
    if re.fullmatch(r"0\d+", bare):
        return f"A number may not start with a zero. Write {bare.lstrip('0') or 0}."
    if re.fullmatch(r"[^\W\d][\w .-]*", bare):
        return f'Text needs quotes. Write "{bare}".'
    if re.fullmatch(r"[\d.]+ ?[a-zA-Z%]+", bare):
        return "Write the number alone, with no unit."
    return f"{complaint}. Write key = value, with text in straight quotes and each bracket closed."
