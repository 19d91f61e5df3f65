package io.cmsc.cli;

import static io.cmsc.cli.Run.cmsc;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/** The commands that look at running servers and their directories. */
class OperatorTest extends Shop {
  @Test
  void theCheckNamesASkewedPeerAndASilentOne() throws IOException {
    String sound = start(bare());
    String skewed = start(bare().clock(ahead(Duration.ofSeconds(5))));
    try (DatagramSocket socket = new DatagramSocket(ANY_PORT)) {
      String silent = "127.0.0.1:" + socket.getLocalPort();
      Run run =
          cmsc("clock", "check", "--json", "--peer", sound, "--peer", skewed, "--peer", silent);
      assertThat(run.code()).isEqualTo(2);
      JsonObject pair = run.json().getAsJsonObject("worst_pair");
      assertThat(pair.get("ahead").getAsString()).isEqualTo(skewed);
      assertThat(pair.get("behind").getAsString()).isEqualTo(sound);
      assertThat(pair.get("offset_ms").getAsDouble())
          .isCloseTo(5000, within(pair.get("bound_ms").getAsDouble() + 0.01));
      assertThat(run.json().get("message").getAsString()).contains(silent + " did not answer");
    }
  }

  @Test
  void aWatchWithoutATerminalPrintsALineForEachRound() throws IOException {
    String peer = start(bare().clock(ahead(Duration.ofSeconds(5))));
    Run run =
        cmsc("clock", "watch", "--peer", peer, "--interval", "100ms", "--count", "2", "--json");
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.out().lines()).hasSize(2).allMatch(line -> line.contains("\"time\":\"2"));
  }

  @Test
  void statsShowsCountersWhereTheServerAllows() throws IOException {
    assertThat(cmsc("stats", start(bare())).err()).contains("statsService()");
    String server = start(bare().statsService());
    assertThat(cmsc("stats", server).out()).containsPattern("calls_admitted +1  Calls that");
    JsonObject json = cmsc("stats", server, "--json").json();
    assertThat(json.getAsJsonObject("counters").get("calls_admitted").getAsInt()).isEqualTo(2);
    assertThat(json.getAsJsonObject("clock").get("status").getAsString()).isEqualTo("unverified");
    assertThat(json.get("epsilon_ms").getAsInt()).isEqualTo(10);
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 1})
  void statsReachesAServerWhoseClockIsAnHourOff(int hours) throws IOException {
    Run run = cmsc("stats", start(bare().clock(ahead(Duration.ofHours(hours))).statsService()));
    assertThat(run.code()).as(run.err()).isZero();
    assertThat(run.err()).contains("cmsc: warning: Clock skew");
  }

  @Test
  void resetMendsAFenceInTheFutureAndDamageButNotWhileInUse() throws Exception {
    Path state = folder.resolve("state");
    String directory = state.toString();
    String server =
        start(bare().clock(ahead(Duration.ofHours(1))).stateDirectory(state).statsService());
    assertThat(cmsc("stats", server).code()).isZero();
    JsonObject before = cmsc("state", "show", directory, "--json").json();
    assertThat(before.get("running").getAsBoolean()).isTrue();
    assertThat(cmsc("state", "reset", directory).err()).contains("is locked");
    stopAll();
    assertThat(cmsc("state", "show", directory).out())
        .contains(before.get("id").getAsString(), "s ahead of this host's clock");

    Files.writeString(state.resolve("state"), "garbage");
    assertThat(cmsc("state", "show", directory).err()).contains("is damaged", "cmsc state reset");
    assertThat(cmsc("state", "reset", directory).out()).contains("new id", "The risk");
    JsonObject after = cmsc("state", "show", directory, "--json").json();
    assertThat(after.get("id")).isNotEqualTo(before.get("id"));
    assertThat(after.has("fence")).isFalse();
    assertThat(cmsc("stats", start(bare().stateDirectory(state).statsService())).code()).isZero();
  }

  @Test
  void theReferenceHasEveryCommandAndFlag() throws IOException {
    String manual = Files.readString(Path.of("../docs/commands.md"));
    List<CommandLine> commands = new ArrayList<>(List.of(Main.commandLine(System.in)));
    for (int i = 0; i < commands.size(); i++) {
      CommandLine command = commands.get(i);
      commands.addAll(command.getSubcommands().values());
      if (command.getSubcommands().isEmpty()) {
        assertThat(manual).contains("## `" + command.getCommandSpec().qualifiedName() + "`");
      }
      assertThat(command.getUsageMessage()).contains("--help");
      for (String flag : command.getCommandSpec().optionsMap().keySet()) {
        assertThat(manual).containsPattern("`" + flag + "[` ]");
      }
    }
  }
}
