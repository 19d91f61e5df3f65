package io.cmsc.verification.mutate;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * One broken rule, as a patch to one source file of the runtime.
 *
 * @param file its path below {@code io/cmsc}, without {@code .java}
 * @param original code that the file holds exactly once, however it is laid out
 */
record Mutation(String title, String file, String original, String broken) {
  private static final Pattern TOKEN = Pattern.compile("\\w+|\\S");

  /** The patch cannot be tried, so it shows nothing. */
  static final class StaleException extends Exception {
    private static final long serialVersionUID = 1;

    StaleException(String message) {
      super(message);
    }
  }

  String applyTo(String source) throws StaleException {
    String anyLayout =
        TOKEN
            .matcher(original)
            .results()
            .map(token -> Pattern.quote(token.group()))
            .collect(joining("\\s*"));
    List<MatchResult> found = Pattern.compile(anyLayout).matcher(source).results().toList();
    if (found.size() != 1) {
      throw new StaleException(
          file + ".java holds `" + original + "` " + found.size() + " times, and must once");
    }
    return source.substring(0, found.get(0).start())
        + broken
        + source.substring(found.get(0).end());
  }
}
