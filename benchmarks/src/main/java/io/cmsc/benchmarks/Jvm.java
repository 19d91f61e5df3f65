package io.cmsc.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** A {@link Worker} in a process of its own, which ends when its input does. */
final class Jvm implements AutoCloseable {
  private final Process process;
  private final Writer commands;
  private final BufferedReader answers;

  /** Starts one, through the command in {@code wrapper} if that is not empty. */
  Jvm(Path directory, List<String> wrapper, List<String> flags) throws IOException {
    List<String> command = new ArrayList<>(wrapper);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(flags);
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(Worker.class.getName(), directory.toString()));
    process = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    commands = process.outputWriter(UTF_8);
    answers = process.inputReader(UTF_8);
  }

  /** Runs a command to its end, and throws with its output if it fails. */
  static void run(String... command) throws IOException, InterruptedException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.waitFor() != 0) {
      throw new IOException(command[0] + " failed: " + output.strip());
    }
  }

  long pid() {
    return process.pid();
  }

  Figures ask(Object... words) throws IOException {
    String command = Arrays.stream(words).map(String::valueOf).collect(Collectors.joining(" "));
    commands.write(command + "\n");
    commands.flush();
    for (String line; (line = answers.readLine()) != null; ) {
      if (line.startsWith("{")) {
        return Figures.parse(line);
      }
    }
    throw new IOException("A worker died on: " + command);
  }

  @Override
  public void close() throws IOException {
    commands.close();
    process.onExit().join();
  }
}
