<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.cmsc</groupId>
    <artifactId>cmsc-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cmsc-clocksync</artifactId>
  <description>A clock with an error bound, its sources, and an NTP client and server.</description>

  <properties>
    <module.name>io.cmsc.clocksync</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>commons-net</groupId>
      <artifactId>commons-net</artifactId>
    </dependency>
  </dependencies>
</project>
