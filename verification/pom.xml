<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.cmsc</groupId>
    <artifactId>cmsc-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cmsc-verification</artifactId>
  <description>Simulator, model, conformance and crash tests. Never shipped.</description>

  <properties>
    <module.name>io.cmsc.verification</module.name>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.cmsc</groupId>
      <artifactId>cmsc-runtime</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
