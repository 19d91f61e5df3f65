package io.cmsc.cli;

import io.cmsc.store.KeyFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    name = "keygen",
    description = {
      "Writes a key file with one new key.",
      "Only its owner can read the file, and an existing one is never overwritten."
    },
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {"  cmsc keygen --out cmsc.keys", "  cmsc keygen --out new.keys --name orders-2027"})
final class KeygenCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Option(names = "--out", required = true, paramLabel = "FILE", description = "The file to write.")
  Path file = Path.of("");

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "The key's name, which a handler is told. Default: ${DEFAULT-VALUE}.")
  String name = "default";

  @Override
  public Integer call() throws IOException {
    if (file.toString().isEmpty() || file.toString().equals("-")) {
      throw new ParameterException(
          spec.commandLine(), "--out needs a file's name: a key is never printed");
    }
    try {
      KeyFile.generate(file, name);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage() + ", not '" + name + "'", e);
    }
    spec.commandLine()
        .getOut()
        .println(
            Text.printable("Wrote the key '" + name + "' to " + file + ".")
                + " Give the file to servers and clients, and to nobody else.");
    return 0;
  }
}
