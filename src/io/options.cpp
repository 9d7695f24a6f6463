#include "io/options.hpp"

#include "io/text.hpp"
#include "support/input_error.hpp"
#include "support/number.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <numeric>

namespace exparareal {
namespace {

struct Token {
  std::string text;
  bool quoted = false;
};

const OptionSpec file_spec{"-options_file", OptionSpec::Kind::path, 0, 0, {}};

/// A word ends at a space. The first = of a word that starts with a dash is one too, as is a lone one.
std::vector<Token> tokenize(std::string_view line, const std::string &origin) {
  std::vector<Token> tokens;
  while (!(line = trimmed(line)).empty() && line[0] != '#') {
    if (line[0] == '"' || line[0] == '\'') {
      const std::size_t close = line.find(line[0], 1);
      if (close == std::string_view::npos)
        throw InputError(origin + ": " + (tokens.empty() ? "" : tokens.back().text + ": ") + "a quote is not closed");
      tokens.push_back({std::string(line.substr(1, close - 1)), true});
      line.remove_prefix(close + 1);
    } else if (line[0] == '=' && !tokens.empty()) {
      line.remove_prefix(1);
    } else {
      const bool dashed = untypeset(line.substr(0, 3)).starts_with('-');
      const std::string_view word = line.substr(0, line.find_first_of(dashed ? " \t#=" : " \t#"));
      tokens.push_back({std::string(word)});
      line.remove_prefix(word.size());
    }
  }
  return tokens;
}

/// The option that a token names, or "". -1, -.5 and -pi/2 are values.
std::string name_in(const Token &token) {
  const std::string text = lower_case(untypeset(token.text));
  const std::size_t first = text.find_first_not_of('-');
  if (token.quoted || first == 0 || first > 2 || !std::isalpha(static_cast<unsigned char>(text[first]))) return {};
  const std::string word = text.substr(first);
  const bool is_pi = word.starts_with("pi") && !std::isalnum(static_cast<unsigned char>(word[2])) && word[2] != '_';
  return is_pi ? "" : "-" + word;
}

class Collector {
public:
  explicit Collector(const std::vector<OptionSpec> &specs) : specs_(specs) {}

  void add(const std::vector<Token> &tokens, const std::string &origin) {
    for (auto next = tokens.begin(); next != tokens.end();) {
      std::string name = name_in(*next);
      if (name.empty())
        throw InputError(origin + ": '" + next->text.substr(0, 60) + "' is no option: options start with a dash");
      std::vector<std::string> words;
      while (++next != tokens.end() && name_in(*next).empty()) words.push_back(next->text);
      if (name == "-prefix_push" && words.size() == 1)
        prefixes_.push_back(lower_case(words[0]));
      else if (name == "-prefix_pop" && words.empty() && !prefixes_.empty())
        prefixes_.pop_back();
      else
        add(name.insert(1, std::accumulate(prefixes_.begin(), prefixes_.end(), std::string())), words, origin);
    }
  }

  std::vector<Option> options;

private:
  void add(const std::string &name, const std::vector<std::string> &words, const std::string &origin) {
    try {
      const auto is_plain = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) || c == '_' || c == '-'; };
      if (name.size() > 200 || !std::all_of(name.begin(), name.end(), is_plain) || name.starts_with("-prefix_p"))
        throw InputError("is not a valid option here");
      const bool is_file = name == "-options_file" || name == "-options_file_yaml";
      options.push_back({name, canonical_value(is_file ? &file_spec : find_spec(name, specs_), words), origin});
    } catch (const InputError &error) {
      throw InputError(origin + ": " + name.substr(0, 60) + " " + error.what());
    }
  }

  const std::vector<OptionSpec> &specs_;
  std::vector<std::string> prefixes_;
};

/// The shell has split and unquoted the arguments, but not at the spaces of typeset text.
std::vector<Option> parse_arguments(const std::vector<std::string> &arguments, const std::vector<OptionSpec> &specs) {
  std::vector<Token> tokens;
  for (const std::string &argument : arguments) {
    const std::string plain = plain_spacing(argument), before = tokens.empty() ? "" : name_in(tokens.back());
    const OptionSpec *spec = before.starts_with("-options_file") ? &file_spec : find_spec(before, specs);
    const std::size_t equals = argument.find('=');
    if (!name_in({plain.substr(0, plain.find_first_of(" ="))}).empty() && equals < argument.find(' ') &&
        plain == argument) {
      tokens.push_back({argument.substr(0, equals)});
      tokens.push_back({argument.substr(equals + 1), true});
    } else if (plain != "=" && name_in({plain}).empty() &&
               (spec ? spec->kind == OptionSpec::Kind::path : plain == argument)) {
      tokens.push_back({argument, true});
    } else if (plain != "=") {
      for (Token &token : tokenize(plain, "command line")) tokens.push_back(std::move(token));
    }
  }
  Collector collector(specs);
  collector.add(tokens, "command line");
  return collector.options;
}

void set(std::vector<Option> &options, const Option &option) {
  std::erase_if(options, [&](const Option &earlier) { return earlier.name == option.name; });
  // PETSc reads a YAML file where it stands, so only first place lets everything else win over it.
  options.insert(option.name == "-options_file_yaml" ? options.begin() : options.end(), option);
}

void merge(Option option, const std::vector<OptionSpec> &specs, int depth, std::vector<Option> &merged) {
  namespace fs = std::filesystem;
  if (option.name != "-options_file" && option.name != "-options_file_yaml") return set(merged, option);
  std::error_code unknown;
  std::string &path = *option.value;
  const fs::path beside = fs::path(option.origin.substr(0, option.origin.rfind(':'))).parent_path() / path;
  if (depth > 0 && !fs::exists(path, unknown) && fs::exists(beside, unknown)) path = beside.string();
  std::string bytes;
  try {
    if (depth > 8) throw InputError(path + " includes itself");
    bytes = read_bytes(path);
  } catch (const InputError &error) {
    throw InputError(option.origin + ": " + option.name + ": " + error.what());
  }
  if (option.name.ends_with("yaml") || path.ends_with(".yaml") || path.ends_with(".yml") ||
      bytes.starts_with("%YAML") || bytes.starts_with("---"))
    return set(merged, {"-options_file_yaml", path, option.origin});
  for (const Option &inner : parse_option_file(bytes, path, specs)) merge(inner, specs, depth + 1, merged);
}

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j) {
      d[i][j] =
          !i || !j ? i + j : std::min({d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d.back().back();
}

} // namespace

std::vector<Option> parse_option_file(std::string_view bytes, const std::string &name,
                                      const std::vector<OptionSpec> &specs) {
  Collector collector(specs);
  const std::vector<std::string> lines = decode_lines(bytes, name);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string origin = name + ":" + std::to_string(i + 1);
    const std::string_view line = trimmed(lines[i]);
    if (line.starts_with('%') || line.starts_with('!')) continue;
    std::vector<Token> tokens = tokenize(line, origin);
    while (!tokens.empty() && !tokens.back().quoted && tokens.back().text == "\\") {
      tokens.pop_back();
      if (++i < lines.size())
        for (Token &token : tokenize(lines[i], origin)) tokens.push_back(std::move(token));
    }
    collector.add(tokens, origin);
  }
  return collector.options;
}

std::vector<Option> read_options(const std::vector<std::string> &arguments, const std::vector<OptionSpec> &specs) {
  std::vector<Option> typed = parse_arguments(arguments, specs), merged;
  std::stable_partition(typed.begin(), typed.end(),
                        [](const Option &o) { return o.name.starts_with("-options_file"); });
  for (const Option &option : typed) merge(option, specs, 0, merged);
  return merged;
}

std::string to_option_text(const std::vector<Option> &options) {
  std::string text;
  for (const Option &option : options) {
    text += option.name;
    if (const auto &value = option.value) {
      const bool bare = value->find_first_of(" \t#=\"'\\") == std::string::npos && name_in({*value}).empty();
      const char *quote = bare ? "" : value->find('"') == std::string::npos ? "\"" : "'";
      text += std::string(" ") + quote + *value + quote;
    }
    text += "\n";
  }
  return text;
}

std::string nearest_name(const std::string &name, const std::vector<std::string> &names) {
  std::string nearest;
  std::size_t least = 2 + name.size() / 4;
  for (const std::string &candidate : names) {
    // People often leave the prefix out.
    const bool is_tail = name.size() > 3 && candidate.ends_with("_" + name.substr(1));
    const std::size_t distance = std::min(edit_distance(name, candidate), is_tail ? 2 : least);
    if (distance < least) least = distance, nearest = candidate;
  }
  return nearest;
}

} // namespace exparareal
