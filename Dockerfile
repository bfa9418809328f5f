FROM python:3.13-slim

WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app app
COPY solver solver
COPY migrations migrations
COPY static static
COPY templates templates
RUN python -m venv /opt/whenabouts \
    && /opt/whenabouts/bin/pip install --quiet --no-cache-dir --constraint constraints.txt .
RUN install --directory --owner 10001 --group 10001 /data

USER 10001:10001
WORKDIR /data
ENV PATH=/opt/whenabouts/bin:$PATH WHENABOUTS_DATA=/data WHENABOUTS_HOST=0.0.0.0 WHENABOUTS_PORT=8000
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=20s CMD python -c \
    "import urllib.request as r; r.urlopen('http://127.0.0.1:$WHENABOUTS_PORT/healthz', timeout=5)"
CMD ["whenabouts", "serve"]
