package io.cmsc.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportTest {
  private static List<Figures> runs(double... counts) {
    return Arrays.stream(counts)
        .mapToObj(count -> Figures.parse("{count=" + count + ", seconds=2.0, cpu=1.0E-3}"))
        .toList();
  }

  @Test
  void ratiosArePairedByRunAndAMissIsShown() {
    Report report = new Report();
    report.againstGrpc.add(
        new Row(
            "a<b", "/s", runs(200, 900, 400), runs(200, 300, 200), Figures::perSecond, 2.5, true));

    assertThat(report.markdown())
        .contains("| a<b | /s | 200 | 100 | 2.00 (1.00–3.00) | ≥ 2.5 | **no** | 2.50, 5.00 |");
    assertThat(Chart.svg(report.againstGrpc)).contains(">a&lt;b<", ">2.00×<");
  }
}
