package io.cmsc.verification.model;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code model} command. */
@Command(
    name = "model",
    mixinStandardHelpOptions = true,
    description = "Checks the Promela models with Spin, and shows that the checks can fail.",
    exitCodeListHeading = "Exit codes:%n",
    exitCodeList = {
      "0:Every check came out as expected.",
      "1:Some check did not.",
      "2:Bad usage, or Spin could not be run."
    })
public final class ModelCommand implements Callable<Integer> {
  private final List<Check> checks;

  @Spec private @Nullable CommandSpec spec;

  @Option(names = "--traces", description = "Print every counter-example, not only the paper's.")
  private boolean traces;

  @Option(
      names = "--only",
      paramLabel = "TEXT",
      description = "Run only the checks whose title contains this, or whose model has this name.")
  private String only = "";

  public ModelCommand() {
    this(Checks.ALL);
  }

  ModelCommand(List<Check> checks) {
    this.checks = checks;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    List<Check> chosen =
        checks.stream().filter(c -> c.title().contains(only) || c.model().equals(only)).toList();
    if (chosen.isEmpty()) {
      err.println("No check matches '" + only + "'. Run without --only to see them all.");
      return 2;
    }
    List<String> missing = Verifier.missingTools();
    if (!missing.isEmpty()) {
      err.println(
          "Not on the PATH: " + missing + ". On Debian: apt-get install spin gcc libc6-dev");
      return 2;
    }
    Path scratch = Files.createTempDirectory("cmsc-model");
    try {
      int surprises = run(chosen, scratch, out);
      out.printf(
          "%n%d of %d checks came out as expected.%n", chosen.size() - surprises, chosen.size());
      return surprises == 0 ? 0 : 1;
    } catch (IOException e) {
      err.println(e.getMessage());
      return 2;
    } finally {
      out.flush();
      MoreFiles.deleteRecursively(scratch, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  /** Returns how many checks did not come out as expected. */
  private int run(List<Check> chosen, Path scratch, PrintWriter out)
      throws IOException, InterruptedException {
    Map<String, Verifier> verifiers = new HashMap<>();
    Check.Kind section = null;
    int surprises = 0;
    for (Check check : chosen) {
      if (check.kind() != section) {
        out.printf("%s%s%n", section == null ? "" : System.lineSeparator(), check.kind().heading);
        section = check.kind();
      }
      Verifier verifier = verifiers.get(check.model());
      if (verifier == null) {
        verifier = Verifier.compile(check.model(), scratch);
        verifiers.put(check.model(), verifier);
      }
      Verifier.Result result = verifier.search(check.settings(), check.violates());
      boolean expected = Objects.equals(result.violated(), check.violates());
      out.printf("  %-4s  %-50s %s%n", expected ? "ok" : "FAIL", check.title(), describe(result));
      if (!expected) {
        surprises++;
        out.println("        expected: " + Objects.requireNonNullElse(check.violates(), "holds"));
      }
      if (traces || !expected || check.kind() == Check.Kind.PAPER) {
        result.trace().forEach(step -> out.println("          " + step));
      }
      out.flush();
    }
    return surprises;
  }

  private static String describe(Verifier.Result result) {
    return result.violated() == null
        ? String.format(Locale.ROOT, "holds in all %,d states", result.states())
        : "violates " + result.violated();
  }
}
