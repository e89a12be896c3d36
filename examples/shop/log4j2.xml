<?xml version="1.0" encoding="UTF-8"?>
<Configuration monitorInterval="0.1">
  <Properties>
    <Property name="logs">${log4j:configParentLocation}</Property>
  </Properties>
  <Appenders>
    <Console name="console">
      <PatternLayout noConsoleNoAnsi="true"
        pattern="%style{%d{HH:mm:ss.SSS}}{dim} %highlight{%-5level} %cyan{%-11logger} %notEmpty{[%X{requestId}] }%msg%notEmpty{:%ex{short.message}}%n"/>
    </Console>
    <RollingFile name="file" fileName="${logs}/shop.log" filePattern="${logs}/shop-%d{yyyy-MM-dd}-%i.log.gz">
      <JsonTemplateLayout/>
      <Policies>
        <CronTriggeringPolicy schedule="0 0 0 * * ?"/>
        <SizeBasedTriggeringPolicy size="1 KB"/>
      </Policies>
    </RollingFile>
  </Appenders>
  <Loggers>
    <Logger name="shop" level="info"/>
    <Root level="info">
      <AppenderRef ref="console"/>
      <AppenderRef ref="file"/>
    </Root>
  </Loggers>
</Configuration>
