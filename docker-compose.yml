services:
  whenabouts:
    build: .
    restart: unless-stopped
    ports:
      # Set WHENABOUTS_BIND=0.0.0.0 to reach it from phones and hubs.
      - "${WHENABOUTS_BIND:-127.0.0.1}:8000:8000"
    environment:
      WHENABOUTS_API_TOKEN: ${WHENABOUTS_API_TOKEN:-}
      WHENABOUTS_ALLOWED_HOSTS: ${WHENABOUTS_ALLOWED_HOSTS:-}
    volumes:
      - data:/data

volumes:
  data:
