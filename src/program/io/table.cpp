#include "program/io/table.hpp"

#include "base/support/format.hpp"
#include "base/support/input_error.hpp"
#include "base/support/number.hpp"
#include "program/io/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace exparareal {
namespace {

constexpr auto npos = std::string_view::npos;

bool contains(std::string_view text, char c) { return text.find(c) != npos; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string_view trim(std::string_view text, std::string_view characters = " ") {
  text = text.substr(0, text.find_last_not_of(characters) + 1);
  return text.substr(std::min(text.find_first_not_of(characters), text.size()));
}

/// Removes the real number that `text` starts with.
std::optional<double> take_real(std::string_view &text) {
  if (text.starts_with('+')) text.remove_prefix(1); // which also reads the 1+-2j of old NumPy
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument) return std::nullopt;
  const std::string_view number(text.data(), end);
  text.remove_prefix(number.size());
  if (error == std::errc()) return value;
  // from_chars does not tell underflow, which is harmless, from overflow.
  try {
    return parse_real(number);
  } catch (const InputError &) {
    return HUGE_VAL;
  }
}

struct Cell {
  std::complex<double> value;
  bool complex = false;
};

/// 1.5, 1,5, 1.5D0, 2i, 1+2i or (1+2j). Parentheses around a real number are a spreadsheet's minus, and are refused.
std::optional<Cell> parse_cell(std::string_view written, std::string &scratch) {
  scratch = written;
  for (char &c : scratch) c = c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c;
  std::string_view text = scratch;
  const bool enclosed = text.starts_with('(') && text.ends_with(')');
  if (enclosed) text = text.substr(1, text.size() - 2);
  const auto is_unit = [&] { return text.size() == 1 && contains("ijIJ", text[0]); };

  const auto first = take_real(text);
  if (!first) return std::nullopt;
  if (text.empty()) return enclosed ? std::nullopt : std::optional(Cell{*first});
  if (is_unit()) return Cell{{0, *first}, true};
  const auto second = contains("+-", text[0]) ? take_real(text) : std::nullopt;
  return second && is_unit() ? std::optional(Cell{{*first, *second}, true}) : std::nullopt;
}

/// A line without its comment and trailing separators, and with MATLAB's 1 + 2i closed up.
std::string content_of(std::string_view line) {
  // Neither a spreadsheet's #N/A nor the percent sign of 5% starts a comment.
  line = line.starts_with('#') ? "" : line.substr(0, line.find(" #"));
  if (const std::size_t at = line.find('%'); at != npos && trim(line.substr(0, at), " \"").empty()) return "";
  line = trim(line.substr(0, line.find_last_not_of(" ,;") + 1));
  std::string content;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const bool spaced_sign =
        line[at] == ' ' && at + 2 < line.size() && line[at + 2] == ' ' && (line[at + 1] == '+' || line[at + 1] == '-');
    content += line[at + spaced_sign];
    if (spaced_sign) at += 2;
  }
  return content;
}

/// ';', ',' or ' '. Where semicolons or spaces part the cells, commas are decimal marks.
char separator_of(std::string_view row) {
  std::string bare;
  bool in_quotes = false;
  for (const char c : trim(row, " ,;")) {
    if (c == '"') in_quotes = !in_quotes;
    if (!in_quotes && !(c == ' ' && bare.ends_with(' '))) bare += c;
  }
  if (contains(bare, ';') || row.starts_with(';')) return ';';
  for (std::size_t at = 1; at + 1 < bare.size(); ++at)
    if (bare[at] == ' ' && bare[at - 1] != ',' && bare[at + 1] != ',') return ' ';
  return contains(bare, ',') || row.starts_with(',') ? ',' : ' ';
}

/// The cells without their quotes. Empty ones at either end are the margin of a spreadsheet, and are dropped.
std::vector<std::string_view> split(std::string_view row, char separator) {
  std::vector<std::string_view> cells;
  bool in_quotes = false;
  for (std::size_t begin = 0, at = 0; at <= row.size(); ++at) {
    if (at < row.size() && row[at] == '"') in_quotes = !in_quotes;
    if (at < row.size() && (in_quotes || row[at] != separator)) continue;
    const std::string_view cell = trim(row.substr(begin, at - begin), " \"'");
    if (!cell.empty() || (separator != ' ' && !cells.empty())) cells.push_back(cell);
    begin = at + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Whether a row is one number if its comma is a decimal mark.
bool is_decimal(std::string_view row) {
  const std::size_t comma = row.find(',');
  return comma != npos && comma > 0 && comma == row.rfind(',') && comma + 1 < row.size() && is_digit(row[comma + 1]) &&
         row.substr(0, comma).find_first_not_of("+-0123456789") == npos && !contains(row, '.');
}

class TableParser {
public:
  explicit TableParser(const std::string &file) : file_(file) {}

  void add_line(std::string_view line) {
    ++line_;
    const std::string row = content_of(line);
    const bool first = table_.lines.empty();
    if (first) separator_ = separator_of(row);
    const std::vector<std::string_view> cells = split(row, separator_);
    const auto is_number = [&](std::string_view cell) { return cell.empty() || parse_cell(cell, scratch_); };
    if (first && (cells.empty() || !std::all_of(cells.begin(), cells.end(), is_number))) {
      if (const std::string_view text = trim(line, " ,;#%\""); !text.empty()) table_.header = text;
      const auto other = std::find_if_not(cells.begin(), cells.end(), is_number);
      if (std::any_of(cells.begin(), cells.end(),
                      [&](std::string_view cell) { return parse_cell(cell, scratch_).has_value(); }))
        table_.doubt =
            format("; line %zu was taken for a title, since %s is not a number", line_, excerpt(*other).c_str());
      return;
    }
    if (cells.empty()) return;

    for (std::size_t column = 0; column < cells.size(); ++column) add_cell(cells[column], column + 1);
    if (first)
      table_.columns = cells.size();
    else if (cells.size() != table_.columns)
      throw InputError(format("%s:%zu: this row has %zu value%s, but the first (line %zu) has %zu", file_.c_str(),
                              line_, cells.size(), cells.size() == 1 ? "" : "s", table_.lines[0], table_.columns));
    table_.could_be_decimals = (first || table_.could_be_decimals) && separator_ == ',' && is_decimal(row);
    table_.lines.push_back(line_);
  }

  Table finish() {
    if (!table_.lines.empty()) return std::move(table_);
    throw InputError(file_ + " has no row of numbers" + table_.doubt);
  }

private:
  void add_cell(std::string_view text, std::size_t column) {
    const auto refuse = [&](const std::string &cause) {
      throw InputError(format("%s:%zu: column %zu is %s", file_.c_str(), line_, column, cause.c_str()));
    };
    const std::optional<Cell> cell = parse_cell(text, scratch_);
    if (!cell) refuse((text.empty() ? "empty" : excerpt(text)) + ", and a number is wanted");
    if (!std::isfinite(cell->value.real()) || !std::isfinite(cell->value.imag()))
      refuse(excerpt(text) + ", and a finite number is wanted");
    has_points_ |= contains(text, '.');
    has_commas_ |= contains(text, ',');
    if (has_points_ && has_commas_)
      refuse(excerpt(text) + ", so the numbers have both points and commas: use one decimal mark, and none for "
                             "thousands");
    table_.cells.push_back(cell->value);
    table_.complex |= cell->complex;
  }

  const std::string &file_;
  Table table_;
  std::size_t line_ = 0;
  char separator_ = ' ';
  bool has_points_ = false, has_commas_ = false;
  std::string scratch_;
};

} // namespace

Table parse_table(std::string_view bytes, const std::string &file) {
  TableParser parser(file);
  for (const std::string &line : decode_lines(bytes, file)) parser.add_line(untypeset(line));
  return parser.finish();
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length; // whole UTF-8 characters
  return '"' + std::string(text.substr(0, length)) + (length < text.size() ? "...\"" : "\"");
}

} // namespace exparareal
