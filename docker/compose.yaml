# NEO4J_PASSWORD=... FRP_SERVICE_TOKEN=... docker compose --file docker/compose.yaml up --build --wait
name: neo4j-frp

services:
  neo4j:
    build: {context: .., dockerfile: docker/Dockerfile, target: neo4j}
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Choose a password of 8 or more characters}
      NEO4J_dbms_frp_service_url: http://service:8765
      NEO4J_dbms_frp_service_token: ${FRP_SERVICE_TOKEN:?Choose a random token of 16 or more characters}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports: ["127.0.0.1:7474:7474", "127.0.0.1:7687:7687"]
    volumes: ["data:/data"]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  service:
    build: {context: .., dockerfile: docker/Dockerfile, target: service}
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Choose a password of 8 or more characters}
      FRP_SERVICE_TOKEN: ${FRP_SERVICE_TOKEN:?Choose a random token of 16 or more characters}
    ports: ["127.0.0.1:8765:8765"]
    volumes: ["cache:/cache"]
    depends_on:
      neo4j: {condition: service_healthy}
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  data:
  cache:
