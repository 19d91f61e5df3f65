package io.cmsc.verification.chaos;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The parent's end of a {@link Node}. One thread uses it. */
final class Child {
  /** A child that died unasked, or stopped answering or making progress. */
  static final class Failed extends RuntimeException {
    private static final long serialVersionUID = 1;

    Failed(String message) {
      super(message);
    }
  }

  private static final int QUOTED_LOG_CHARS = 2000;

  private final String name;
  private final Process process;
  private final Path log;
  private final BufferedReader answers;

  Child(String name, Process process, Path log) {
    this.name = name;
    this.process = process;
    this.log = log;
    this.answers = process.inputReader(UTF_8);
  }

  /** Waits for the next line: the greeting, or the answer to a command. */
  Map<String, String> hear() {
    try {
      if (!Waiting.until(Waiting.PATIENCE.multipliedBy(2), this::hasSpokenOrDied)) {
        throw failed("does not answer");
      }
      String line = answers.readLine();
      if (line == null || !line.matches("\\w+=.*")) {
        throw failed(line == null ? "has died" : "said '" + line + "'");
      }
      return Node.pairs(Splitter.on(' ').splitToList(line));
    } catch (IOException e) {
      throw failed("cannot be heard: " + e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw failed("was not waited for");
    }
  }

  private boolean hasSpokenOrDied() {
    try {
      return answers.ready() || !process.isAlive();
    } catch (IOException e) {
      return true;
    }
  }

  void tell(String command) {
    try {
      process.getOutputStream().write((command + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw failed("has died");
    }
  }

  Map<String, String> ask(String command) {
    tell(command);
    return hear();
  }

  /** Waits for a number, which is 0 if the line does not have it. */
  long hear(String field) {
    return Long.parseLong(hear().getOrDefault(field, "0"));
  }

  long ask(String command, String field) {
    tell(command);
    return hear(field);
  }

  /** Stops the process with SIGSTOP, and lets it go on afterwards. */
  void pause(long millis) throws IOException, InterruptedException {
    signal("STOP");
    Thread.sleep(millis);
    signal("CONT");
  }

  private void signal(String signal) throws IOException, InterruptedException {
    requireAlive();
    String command = "kill -" + signal + " " + process.pid();
    if (new ProcessBuilder("sh", "-c", command).start().waitFor() != 0) {
      throw failed("could not be sent SIG" + signal);
    }
  }

  long pid() {
    return process.pid();
  }

  void requireAlive() {
    if (!process.isAlive()) {
      throw failed("has died, with exit code " + process.exitValue());
    }
  }

  /** Sends SIGKILL, and returns once the process is gone. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }

  /** What the process has written to standard error. */
  String log() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Failed failed(String how) {
    String text = log();
    return new Failed(
        name + " " + how + "\n" + text.substring(Math.max(0, text.length() - QUOTED_LOG_CHARS)));
  }
}
